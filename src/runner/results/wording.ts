/** How the terminal and the report both write things. */
import type { TaskNode } from "../../pipeline/study.ts";

/** A stage's name, with the swept values that reach it. */
export function nodeName({ stage, label }: TaskNode): string {
  return label ? `${stage.name} [${label}]` : stage.name;
}

/** Counts by status: "0 ran, 3 cached". */
export function wordCounts(counts: Record<string, number>): string {
  return Object.entries(counts).filter(([status, count]) => count > 0 || status === "ran")
    .map(([status, count]) => `${count} ${status}`).join(", ");
}

/** A duration as people read it. */
export function formatSeconds(seconds: number): string {
  if (seconds < 1e-3) return `${Number((1000 * seconds).toPrecision(2))} ms`;
  if (seconds < 1) return `${Math.round(1000 * seconds)} ms`;
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A fraction in per cent. */
export function percent(fraction: number): string {
  const value = Number((100 * fraction).toPrecision(3));
  return `${value > 0 && value < 1e-3 ? value.toExponential() : value}%`;
}

/** A ratio: "7.4×". */
export function times(ratio: number): string {
  return `${Number(ratio.toPrecision(ratio < 100 ? 2 : 3))}×`;
}
