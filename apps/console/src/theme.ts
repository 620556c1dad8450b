import { recall, remember, Store, useStore } from './store.js';

/** What maps and charts draw with. The rest of each theme is in styles/theme.css. */
export interface Palette {
  readonly name: 'light' | 'dark';
  readonly ink: string;
  readonly muted: string;
  readonly halo: string;
  readonly grid: string;
  readonly accent: string;
  readonly danger: string;
  readonly flown: string;
  /** From just flown to long ago. They differ in lightness, so they need no colour vision. */
  readonly ages: readonly string[];
  /** A fill and the text on it. After Okabe and Ito, without red, which is kept for trouble. */
  readonly tours: readonly (readonly [fill: string, text: string])[];
}

const [WHITE, BLACK] = ['#ffffff', '#0d1319'];

const PALETTES: Record<Palette['name'], Palette> = {
  light: {
    name: 'light',
    ink: '#18222d',
    muted: '#566373',
    halo: WHITE,
    grid: '#d9dfe4',
    accent: '#17609f',
    danger: '#bb2318',
    flown: '#465362',
    ages: ['#8fd0c4', '#4aa3b5', '#2f6ba8', '#3a2a78'],
    tours: [
      ['#0072b2', WHITE],
      ['#e69f00', BLACK],
      ['#009e73', BLACK],
      ['#cc79a7', BLACK],
      ['#56b4e9', BLACK],
      ['#55389e', WHITE],
      ['#a3a337', BLACK],
    ],
  },
  dark: {
    name: 'dark',
    ink: '#e6ebf0',
    muted: '#9aa8b7',
    halo: BLACK,
    grid: '#212b36',
    accent: '#74b6f2',
    danger: '#ff7d70',
    flown: '#aab6c3',
    ages: ['#3d5c94', '#3f93ad', '#74cba5', '#f2ec8a'],
    tours: [
      ['#4a98e8', BLACK],
      ['#f0ad2e', BLACK],
      ['#2fbf94', BLACK],
      ['#e592c1', BLACK],
      ['#a3e0f7', BLACK],
      ['#a088f0', BLACK],
      ['#d6d66b', BLACK],
    ],
  },
};

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

function preferred(): Palette {
  const chosen = recall('localStorage', 'theme') ?? (systemIsDark.matches ? 'dark' : 'light');
  return chosen === 'dark' ? PALETTES.dark : PALETTES.light;
}

const theme = new Store(preferred());
const apply = (): void => void (document.documentElement.dataset.theme = theme.value.name);
apply();
theme.subscribe(apply);
systemIsDark.addEventListener('change', () => theme.set(preferred()));

export function chooseTheme(name: Palette['name']): void {
  remember('localStorage', 'theme', name);
  theme.set(PALETTES[name]);
}

export const usePalette = (): Palette => useStore(theme);

export function tourColours({ tours }: Palette, uav: number): Palette['tours'][number] {
  return tours[(uav - 1) % tours.length]!;
}
