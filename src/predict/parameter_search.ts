/** The search for one instance's best parameter. */

/**
 * The places of a coarse scan, from the middle outwards, so that good runs cap the extreme ones.
 */
const SCAN = [4, 3, 5, 2, 6, 1, 7, 0, 8].map((k) => k / 8);
const GOLDEN = (3 - Math.sqrt(5)) / 2;
const RESOLUTION = 1e-3;

/**
 * The place in [0, 1] of the least cost, by a scan and then golden sections. `costAt` also gets the
 * best cost so far, beyond which it may give up. Returns nothing if no cost is finite.
 */
export function cheapestPlace(
  costAt: (place: number, budget: number) => number,
): number | undefined {
  let best = NaN, least = Infinity;
  function improves(place: number): boolean {
    const cost = costAt(place, least);
    if (!(cost < least)) return false;
    [best, least] = [place, cost];
    return true;
  }
  SCAN.forEach(improves);
  if (Number.isNaN(best)) return undefined;

  for (
    let low = Math.max(0, best - 1 / 8), high = Math.min(1, best + 1 / 8);
    high - low > RESOLUTION;
  ) {
    const last = best, isAbove = high - best > best - low;
    const place = best + GOLDEN * ((isAbove ? high : low) - best);
    if (improves(place)) [low, high] = isAbove ? [last, high] : [low, last];
    else [low, high] = isAbove ? [low, place] : [place, high];
  }
  return best;
}
