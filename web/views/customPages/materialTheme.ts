/** Our look as a whole theme of Material-UI 4, functions included, since its ThemeProvider fills in nothing. */
import { BLACK, colourOf, contrastOf, mix, WHITE } from '../../../core/views/colours.js';

const WIDTHS = { xs: 0, sm: 600, md: 960, lg: 1280, xl: 1920 };
const BREAKPOINTS = Object.keys(WIDTHS) as (keyof typeof WIDTHS)[];
type Breakpoint = keyof typeof WIDTHS | number;

/** Sizes in pixels, and weights. */
const VARIANTS = {
  h1: [40, 700],
  h2: [32, 700],
  h3: [28, 700],
  h4: [25, 700],
  h5: [20, 700],
  h6: [16, 700],
  subtitle1: [16, 500],
  subtitle2: [14, 500],
  body1: [15, 400],
  body2: [14, 400],
  button: [15, 500],
  caption: [12, 400],
  overline: [12, 500],
};
const GREYS = { 50: 2, 100: 4, 200: 7, 300: 12, 400: 26, 500: 38, 600: 54, 700: 62, 800: 74, 900: 87 };
const GREY_ACCENTS = { A100: 16, A200: 33, A400: 81, A700: 62 };

const easing = {
  easeInOut: 'cubic-bezier(0.4, 0, 0.2, 1)',
  easeOut: 'cubic-bezier(0, 0, 0.2, 1)',
  easeIn: 'cubic-bezier(0.4, 0, 1, 1)',
  sharp: 'cubic-bezier(0.4, 0, 0.6, 1)',
};
const duration = {
  shortest: 150,
  shorter: 200,
  short: 250,
  standard: 300,
  complex: 375,
  enteringScreen: 225,
  leavingScreen: 195,
};

export function materialTheme(type: 'light' | 'dark'): object {
  return {
    palette: paletteOf(type),
    typography: typographyOf(getComputedStyle(document.body).fontFamily),
    breakpoints: { keys: BREAKPOINTS, values: WIDTHS, width: widthOf, up, down, between, only },
    transitions: { easing, duration, create: transitionOf, getAutoHeightDuration },
    spacing,
    mixins: {
      toolbar: { minHeight: 56 },
      gutters: (styles = {}) => ({ paddingLeft: 16, paddingRight: 16, ...styles }),
    },
    shape: { borderRadius: 8 },
    shadows: Array.from({ length: 25 }, (_, height) => (height === 0 ? 'none' : `0 ${height}px ${3 * height}px #0003`)),
    zIndex: {
      mobileStepper: 1000,
      speedDial: 1050,
      appBar: 1100,
      drawer: 1200,
      modal: 1300,
      snackbar: 1400,
      tooltip: 1500,
    },
    direction: 'ltr',
    overrides: {},
    props: {},
  };
}

function paletteOf(type: 'light' | 'dark'): object {
  const text = variable('text');
  const muted = variable('muted');
  const surface = variable('surface');
  const veil = (opacity: number) => `rgba(${type === 'dark' ? '255, 255, 255' : '0, 0, 0'}, ${opacity})`;
  const shadesOf = (name: string) => augmentColor({ main: variable(name) });
  const greys = Object.entries({ ...GREYS, ...GREY_ACCENTS }).map(
    ([key, dark]) => [key, mix(WHITE, BLACK, dark / 100)] as const,
  );
  return {
    type,
    contrastThreshold: 3,
    tonalOffset: 0.2,
    getContrastText,
    augmentColor,
    primary: shadesOf('accent'),
    secondary: shadesOf('muted'),
    info: shadesOf('busy'),
    success: shadesOf('good'),
    warning: shadesOf('warn'),
    error: shadesOf('bad'),
    common: { black: BLACK, white: WHITE },
    grey: Object.fromEntries(greys),
    text: { primary: text, secondary: muted, disabled: veil(0.38), hint: muted, icon: muted },
    background: { default: variable('page'), paper: surface },
    divider: variable('line'),
    action: {
      active: muted,
      hover: veil(0.04),
      selected: veil(0.08),
      focus: veil(0.12),
      disabled: veil(0.26),
      disabledBackground: veil(0.12),
      disabledOpacity: 0.38,
      hoverOpacity: 0.04,
      selectedOpacity: 0.08,
      focusOpacity: 0.12,
      activatedOpacity: 0.12,
    },
  };
}

/** Our variables hold both themes in one `light-dark()`, which only an element resolves. */
function variable(name: string): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `var(--${name})`;
  const channels = getComputedStyle(probe).color.match(/[\d.]+/g) ?? [];
  probe.remove();
  return colourOf(channels.slice(0, 3).map(Number));
}

function getContrastText(background: string): string {
  return contrastOf(background, WHITE) >= contrastOf(background, BLACK) ? WHITE : BLACK;
}

function augmentColor(given: { main?: string; 500?: string }): object {
  const main = given.main ?? given[500] ?? BLACK;
  return {
    main,
    light: mix(main, WHITE, 0.2),
    dark: mix(main, BLACK, 0.3),
    contrastText: getContrastText(main),
    ...given,
  };
}

function typographyOf(fontFamily: string): object {
  const htmlFontSize = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const round = (value: number) => Math.round(value * 1e5) / 1e5;
  const pxToRem = (size: number) => `${round(size / htmlFontSize)}rem`;
  const variants = Object.entries(VARIANTS).map(
    ([name, [size = 0, fontWeight]]) =>
      [name, { fontFamily, fontWeight, fontSize: pxToRem(size), lineHeight: 1.5 }] as const,
  );
  return {
    fontFamily,
    htmlFontSize,
    fontSize: 14,
    pxToRem,
    round,
    fontWeightLight: 300,
    fontWeightRegular: 400,
    fontWeightMedium: 500,
    fontWeightBold: 700,
    ...Object.fromEntries(variants),
  };
}

/** One factor gives a number of pixels, and several give CSS. */
function spacing(...factors: (number | string)[]): number | string {
  const sizes = factors.map((factor) => (typeof factor === 'number' ? 8 * factor : factor));
  if (sizes.length < 2) return sizes[0] ?? 8;
  return sizes.map((size) => (typeof size === 'number' ? `${size}px` : size)).join(' ');
}

function widthOf(key: Breakpoint): number {
  return typeof key === 'number' ? key : WIDTHS[key];
}

function up(key: Breakpoint): string {
  return `@media (min-width:${widthOf(key)}px)`;
}

/** A named breakpoint reaches up to the next, and the last one has no end. */
function limitOf(key: Breakpoint): string | undefined {
  const next = typeof key === 'number' ? key : BREAKPOINTS[BREAKPOINTS.indexOf(key) + 1];
  return next === undefined ? undefined : `(max-width:${widthOf(next) - 0.05}px)`;
}

function down(key: Breakpoint): string {
  const limit = limitOf(key);
  return limit ? `@media ${limit}` : up('xs');
}

function between(start: Breakpoint, end: Breakpoint): string {
  const limit = limitOf(end);
  return limit ? `${up(start)} and ${limit}` : up(start);
}

function only(key: Breakpoint): string {
  return between(key, key);
}

function transitionOf(
  properties: string | string[] = 'all',
  options: { duration?: number | string; easing?: string; delay?: number | string } = {},
): string {
  const time = (value: number | string) => (typeof value === 'string' ? value : `${Math.round(value)}ms`);
  const timing = [
    time(options.duration ?? duration.standard),
    options.easing ?? easing.easeInOut,
    time(options.delay ?? 0),
  ];
  return [properties]
    .flat()
    .map((property) => [property, ...timing].join(' '))
    .join(',');
}

function getAutoHeightDuration(height = 0): number {
  return height > 0 ? Math.round(Math.min(duration.complex, duration.shortest + height / 2)) : 0;
}
