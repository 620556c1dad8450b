const SOURCE = { pathNot: ['\\.test\\.ts$', '/testing/'] };

/** A library imports only from the layers before its own. */
const LAYERS = ['contracts', 'geo', 'flight', 'planning|airspace', 'patrol', 'supervisor'];
const PURE = `^libs/(${LAYERS.slice(0, -1).join('|')})/`;

/** The import rules of docs/architecture.md. Circles are found by scripts/check-imports.js. */
module.exports = {
  forbidden: [
    ...LAYERS.map((layer, index) => ({
      name: 'imports-run-one-way',
      severity: 'error',
      from: { path: `^libs/(${layer})/`, ...SOURCE },
      to: { path: `^libs/(${LAYERS.slice(index).join('|')})/`, pathNot: '^libs/$1/' },
    })),
    {
      name: 'formats-know-no-patrol',
      severity: 'error',
      from: { path: '^libs/formats/', ...SOURCE },
      to: { path: '^libs/(patrol|supervisor)/' },
    },
    {
      name: 'libraries-never-import-apps',
      severity: 'error',
      from: { path: '^libs/' },
      to: { path: '^apps/' },
    },
    {
      name: 'pure-libraries-do-no-io',
      severity: 'error',
      from: { path: PURE, ...SOURCE },
      to: {
        pathNot: [PURE, 'node_modules/(zod|geographiclib-geodesic)/'],
      },
    },
    {
      name: 'libraries-know-no-framework',
      severity: 'error',
      from: { path: '^libs/' },
      to: { path: 'node_modules/(@nestjs|@prisma|socket\\.io|pg)/' },
    },
    {
      name: 'apps-and-libraries-are-entered-by-their-index',
      severity: 'error',
      from: { path: '^(libs|apps)/([^/]+)/', ...SOURCE },
      to: { path: '^(libs|apps)/', pathNot: ['^$1/$2/', '^[^/]+/[^/]+/src/index\\.ts$'] },
    },
    {
      name: 'flight-logic-cannot-tell-a-simulated-vehicle',
      severity: 'error',
      from: { path: ['^libs/(?!simulator)', '^apps/server/src/'], ...SOURCE },
      to: { path: '^libs/simulator/' },
    },
    {
      name: 'the-console-uses-only-the-public-api',
      severity: 'error',
      from: { path: '^apps/console/' },
      to: { path: ['^apps/(?!console)', '^libs/(?!contracts|geo)'] },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '/generated/' },
    tsConfig: { fileName: 'tsconfig.json' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
