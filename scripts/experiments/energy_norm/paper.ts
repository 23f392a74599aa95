export const PAPER =
  'Bergou, Diouane and Gratton, "On the use of the energy norm in trust-region ' +
  'and adaptive cubic regularization subproblems", 2017';
