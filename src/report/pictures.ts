/** Draws cells and fields, with a legend or a colour bar. */
import type { UnitSystem } from "../expression/units.ts";
import type { Axis, Polygons, Voxels } from "../schema/figure.ts";
import { axisLabel, framed, PALETTE, WIDTH } from "./canvas.ts";
import { type Content, type Markup, markup, rounded } from "./markup.ts";
import { pngUrl } from "./png.ts";
import { type Raster, renderPolygons, renderVoxels } from "./raster.ts";

/** A figure that is drawn as pixels. */
export type Picture = Voxels | Polygons;

/** The ends of a colour bar, and whether any value lies beyond each. */
export interface Span {
  ends: [number, number];
  open: [boolean, boolean];
}

const ROOM = { width: WIDTH - 24, height: 290 };
/** Raster pixels for each pixel of the page. */
const SHARPNESS = 1.5;
const MAX_KEYS = 12;
const BAR = { left: 60, width: WIDTH - 120, height: 58, bands: 12 };
/** The share of values at each end that a colour bar may leave out, so that a singular corner does not drown the rest. */
const OUTLIERS = 0.005;

/** Points along the viridis colour map. */
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

function bandColour(band: number): number[] {
  const at = band / (BAR.bands - 1) * (RAMP.length - 1);
  const low = Math.min(Math.floor(at), RAMP.length - 2);
  return RAMP[low].map((channel, i) =>
    Math.round(channel + (at - low) * (RAMP[low + 1][i] - channel))
  );
}

/** Past the palette, its colours come round again lighter or darker. */
function categoryColour(index: number): number[] {
  const hex = PALETTE[index % PALETTE.length];
  const mix = [0, 0.45, -0.35, 0.22, -0.18][Math.floor(index / PALETTE.length) % 5];
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)).map((c) =>
    Math.round(c + mix * (mix > 0 ? 255 - c : c))
  );
}

/** One colour bar for all these pictures. */
export function commonSpan(pictures: Picture[]): Span {
  const spans = pictures.map((picture) => {
    const { values } = picture;
    const stride = Math.ceil(values.length / 2e5);
    const sorted = Float64Array.from(
      { length: Math.ceil(values.length / stride) },
      (_, i) => values[i * stride],
    )
      .filter(Number.isFinite).sort();
    const skipped = Math.floor(OUTLIERS * sorted.length);
    const span = [0, skipped, -1 - skipped, -1].map((at) => sorted.at(at) ?? 0);
    const peak = picture.kind === "polygons" && picture.peak;
    if (!peak) return span;
    return [span[0], span[0], peak.singular ? span[2] : values[peak.point], values[peak.point]];
  });
  const [least, low] = [0, 1].map((i) => Math.min(...spans.map((span) => span[i])));
  const [high, most] = [2, 3].map((i) => Math.max(...spans.map((span) => span[i])));
  return high > low
    ? { ends: [low, high], open: [least < low, most > high] }
    : { ends: [least, most], open: [false, false] };
}

function colourBar(axis: Axis, { ends: [low, high], open }: Span, units: UnitSystem): Content {
  const step = BAR.width / BAR.bands;
  const bands = Array.from(
    { length: BAR.bands },
    (_, band) =>
      markup`<rect x="${BAR.left + band * step}" y="6" width="${
        step + 0.5
      }" height="12" fill="rgb(${bandColour(band).join()})"/>`,
  );
  const digits = Math.min(
    8,
    3 +
      Math.max(
        0,
        Math.round(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low))) || 0,
      ),
  );
  const ticks = [0, 1, 2, 3, 4].map((i) => {
    const sign = i === 0 && open[0] ? "≤ " : i === 4 && open[1] ? "≥ " : "";
    return markup`<text x="${BAR.left + BAR.width * i / 4}" y="32">${sign}${
      rounded(low + (high - low) * i / 4, digits)
    }</text>`;
  });
  return markup`<g text-anchor="middle">${bands}${ticks}<text x="${WIDTH / 2}" y="50">${
    axisLabel(axis, units)
  }</text></g>`;
}

function image({ width, values, light }: Raster, colourOf: (value: number) => number[]): string {
  const pixels = new Uint8Array(4 * values.length);
  values.forEach((value, pixel) => {
    if (Number.isNaN(value)) return;
    const colour = colourOf(value);
    for (let i = 0; i < 3; i++) pixels[4 * pixel + i] = colour[i] * light[pixel];
    pixels[4 * pixel + 3] = 255;
  });
  return pngUrl(pixels, width);
}

/** A ring about the peak, dashed if that is out of sight. */
function ring({ peak, width }: Raster): Content {
  if (!peak) return "";
  const [x, y] = [WIDTH / 2 + (peak.x - width / 2) / SHARPNESS, 6 + peak.y / SHARPNESS];
  return markup`<circle cx="${x.toFixed(1)}" cy="${
    y.toFixed(1)
  }" r="5" fill="none" stroke="#d62728" stroke-width="1.5" stroke-dasharray="${
    peak.hidden ? 2 : 0
  }"/>`;
}

function peakNote(figure: Picture, { peak }: Raster): string {
  if (figure.kind !== "polygons" || !figure.peak) return "";
  const notes = [figure.peak.singular && "singular", peak!.hidden && "hidden"].filter(Boolean);
  return `; ring: ${[rounded(figure.values[figure.peak.point], 4), ...notes].join(", ")}`;
}

/** A picture. Its colour bar, if it has one, covers `span`. */
export function drawPicture(figure: Picture, units: UnitSystem, span?: Span): Markup {
  const { colour, title } = figure;
  const room = { width: SHARPNESS * ROOM.width, height: SHARPNESS * ROOM.height };
  const raster = figure.kind === "voxels"
    ? renderVoxels(figure, room)
    : renderPolygons(figure, room);
  const [width, height] = [raster.width / SHARPNESS, raster.height / SHARPNESS];
  const solid = raster.extent.length === 3;
  const extent = `${raster.extent.map((length) => rounded(length, 3)).join(" × ")} ${units.length}`;
  const view = solid
    ? `z up${figure.kind === "voxels" ? ", one corner cut away" : ""}`
    : "x right, y up";
  const note = `${extent}; ${view}${peakNote(figure, raster)}`;
  const shown = (colourOf: (value: number) => number[]): Markup =>
    markup`<image x="${(WIDTH - width) / 2}" y="6" width="${width}" height="${height}" href="${
      image(raster, colourOf)
    }"/>${ring(raster)}<text x="${WIDTH / 2}" y="${
      height + 22
    }" text-anchor="middle" fill="#5b6675">${note}</text>`;
  if ("names" in colour) {
    const colours = colour.names.map((_, i) => categoryColour(i));
    const keys = colour.names.map((name, i) => ({ name, colour: `rgb(${colours[i]})` }));
    return framed(title, {
      body: shown((index) => colours[index] ?? [0, 0, 0]),
      height: height + 32,
      keys: keys.length > MAX_KEYS ? [] : keys,
    });
  }
  span ??= commonSpan([figure]);
  const [low, high] = span.ends;
  const colours = Array.from({ length: BAR.bands }, (_, band) => bandColour(band));
  const body = markup`${
    shown((value) =>
      colours[
        Math.max(
          0,
          Math.min(BAR.bands - 1, Math.floor(BAR.bands * (value - low) / (high - low)) || 0),
        )
      ]
    )
  }<g transform="translate(0 ${height + 28})">${colourBar(colour, span, units)}</g>`;
  return framed(title, { body, height: height + 28 + BAR.height });
}
