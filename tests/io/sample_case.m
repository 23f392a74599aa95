function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0;
  7 1 50 -20 0 0 1 1 0;  % it's a load; [MW]
];
mpc.gen = [1 0 0 Inf -Inf 1.02 100 1];
mpc.branch = [
  1 7 1e-2 .1 0 0 0 0 0 0 1
];
mpc.bus_name = {
  'North; 50% } ]';
  'St John''s';
};
mpc.gencost = [2 0 0 2 14 0];
