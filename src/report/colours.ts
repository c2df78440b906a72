import type { Feedback, PlantFeedback } from '../study/run.js';

type Rgb = [number, number, number];

/**
 * The name and the colour of each feedback. Grey, vermilion and blue stay apart under the common kinds of
 * colour blindness, and each has a contrast of at least 3:1 on white and on a dark page.
 */
export const feedbackStyles: Record<Feedback, { label: string; colour: string }> = {
  none: { label: 'Free', colour: '#858585' },
  oblique: { label: 'Oblique', colour: '#d9640a' },
  riccati: { label: 'Riccati', colour: '#2384d6' },
};

/** Those, and the controller's, in a bluish green. */
export const runStyles: Record<PlantFeedback, { label: string; colour: string }> = {
  none: feedbackStyles.none,
  oblique: feedbackStyles.oblique,
  riccati: feedbackStyles.riccati,
  controller: { label: 'Controller', colour: '#0f9670' },
};

/** From lightness, chroma and hue (in degrees) in Björn Ottosson's Oklab to sRGB, 0 to 255. */
function fromOklch(lightness: number, chroma: number, hue: number): Rgb {
  const [a, b] = [Math.cos, Math.sin].map((wave) => chroma * wave((hue * Math.PI) / 180));
  const l = (lightness + 0.3963377774 * a + 0.2158037573 * b) ** 3;
  const m = (lightness - 0.1055613458 * a - 0.0638541728 * b) ** 3;
  const s = (lightness - 0.0894841775 * a - 1.291485548 * b) ** 3;
  const encode = (linear: number): number => {
    const level = linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055;
    return Math.round(255 * Math.min(1, Math.max(0, level)));
  };
  return [
    encode(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
    encode(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
    encode(-0.0041960863 * l - 0.7034186147 * m + 1.707614701 * s),
  ];
}

/**
 * The colour of a value from −1 (blue) through 0 (nearly white) to 1 (red), as red, green and blue from 0 to 255.
 * Lightness in Oklab falls linearly with |value|, alike on both sides. Values beyond take the colour of the end;
 * NaN is grey.
 */
export function divergingColour(value: number): [number, number, number] {
  if (Number.isNaN(value)) return [128, 128, 128];
  const size = Math.min(1, Math.abs(value));
  // The chroma levels off towards the dark ends, and the hue turns a little, to stay within sRGB.
  const chroma = 0.15 * Math.sin(0.55 * Math.PI * size);
  return fromOklch(0.965 - 0.525 * size, chroma, value < 0 ? 238 + 22 * size : 48 - 26 * size);
}

/** The shades on each side of zero. With zero, NaN and transparency, they fit the palette of a PNG. */
const SHADES = 126;

/** The four bytes of a pixel as one number, in this machine's byte order. */
export function packedPixel(rgba: readonly number[]): number {
  return new Uint32Array(Uint8Array.from(rgba).buffer)[0];
}

const shades = /* @__PURE__ */ Uint32Array.from({ length: 2 * SHADES + 2 }, (_, i) =>
  packedPixel([...divergingColour(i > 2 * SHADES ? NaN : i / SHADES - 1), 255]),
);

/** `divergingColour` from a table, packed. */
export function divergingPixel(value: number): number {
  const clamped = value > 1 ? 1 : value < -1 ? -1 : value;
  return shades[Number.isNaN(value) ? 2 * SHADES + 1 : (SHADES * (clamped + 1) + 0.5) | 0];
}

function hexColour(rgb: readonly number[]): string {
  return `#${rgb.map((level) => level.toString(16).padStart(2, '0')).join('')}`;
}

/** With more lines or actuators than this, colours no longer tell them apart. */
export const MOST_COLOURS = 9;

/** One of `count` colours for lines. Hues go round the circle, and neighbours differ in lightness too. */
export function seriesColour(index: number, count: number): string {
  return hexColour(fromOklch(index % 2 === 0 ? 0.56 : 0.69, 0.14, 255 + (360 * index) / count));
}
