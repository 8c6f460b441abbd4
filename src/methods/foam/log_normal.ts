/** The log-normal distribution of Nowak et al. (2017), equation (2-5). */
import { leastSquares } from "../../numerics/least_squares.ts";
import { gaussian, type Random } from "../../numerics/random.ts";
import { mean, standardDeviation } from "../../numerics/statistics.ts";

/** The source of this folder's equations. */
export const NOWAK_2017 =
  "Nowak, Z., Nowak, M., Pęcherski, R., Potoczek, M. and Śliwa, R. (2017). Numerical simulations " +
  "of mechanical properties of alumina foams based on computed tomography. Journal of Mechanics " +
  "of Materials and Structures 12(1).";

/** The mean and the standard deviation of the variable's logarithm. */
export interface LogNormal {
  mu: number;
  sigma: number;
}

/** Those of the variable itself. */
export interface Moments {
  mean: number;
  deviation: number;
}

/** With fewer values than this, or less spread, a histogram says too little. */
const [FEW, NARROW] = [25, 0.02];

/** The distribution with a mean and a standard deviation. */
export function fromMoments({ mean, deviation }: Moments): LogNormal {
  const variance = Math.log1p((deviation / mean) ** 2);
  return { mu: Math.log(mean) - variance / 2, sigma: Math.sqrt(variance) };
}

/** Its mean and standard deviation. */
export function momentsOf({ mu, sigma }: LogNormal): Moments {
  const mean = Math.exp(mu + sigma * sigma / 2);
  return { mean, deviation: mean * Math.sqrt(Math.expm1(sigma * sigma)) };
}

/** A random value. */
export function draw({ mu, sigma }: LogNormal, random: Random): number {
  return Math.exp(mu + sigma * gaussian(random));
}

/** The least-squares fit to the histogram of some values, or else the moments of their logarithms. */
export async function fitLogNormal(values: number[]): Promise<LogNormal> {
  const logs = values.map(Math.log).sort((a, b) => a - b);
  const first = { mu: mean(logs), sigma: logs.length > 1 ? standardDeviation(logs) : 0 };
  if (logs.length < FEW || first.sigma < NARROW) return first;
  const [low, high] = [Math.exp(logs[0]), Math.exp(logs.at(-1)!)];
  const shares = new Float64Array(Math.min(Math.round(Math.sqrt(values.length)), 40));
  const width = (high - low) / (shares.length - 1);
  for (const x of values) shares[Math.round((x - low) / width)] += 1 / values.length;
  const at = ([shift, stretch]: Float64Array): LogNormal => ({
    mu: first.mu + (4 * shift - 2) * first.sigma,
    sigma: first.sigma * 4 ** (2 * stretch - 1),
  });
  const { x } = await leastSquares(
    (point) => {
      const { mu, sigma } = at(point);
      return Promise.resolve(shares.map((share, bin) => {
        const x = low + bin * width;
        const density = Math.exp(-(((Math.log(x) - mu) / sigma) ** 2) / 2) / (x * sigma);
        return share - width * density / Math.sqrt(2 * Math.PI);
      }));
    },
    Float64Array.of(0.5, 0.5),
    { tolerance: 1e-8, maxIterations: 200 },
  );
  return at(x);
}
