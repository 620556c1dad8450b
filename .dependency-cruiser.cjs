const SOURCE = { pathNot: ['\\.test\\.ts$', '/testing/'] };

/** The import rules of docs/architecture.md. */
module.exports = {
  forbidden: [
    {
      name: 'libraries-never-import-apps',
      severity: 'error',
      from: { path: '^libs/' },
      to: { path: '^apps/' },
    },
    {
      name: 'pure-libraries-do-no-io',
      severity: 'error',
      from: { path: '^libs/(contracts|geo|planning|patrol)/', ...SOURCE },
      to: {
        pathNot: ['^libs/(contracts|geo|planning|patrol)/', 'node_modules/(zod|geographiclib-geodesic)/'],
      },
    },
    {
      name: 'libraries-know-no-framework',
      severity: 'error',
      from: { path: '^libs/' },
      to: { path: 'node_modules/(@nestjs|@prisma|socket\\.io|pg)/' },
    },
    {
      name: 'libraries-are-entered-by-their-index',
      severity: 'error',
      from: { path: '^(libs|apps)/([^/]+)/', ...SOURCE },
      to: { path: '^libs/', pathNot: ['^$1/$2/', '^libs/[^/]+/src/index\\.ts$'] },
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
      to: { path: ['^apps/server/', '^libs/(?!contracts|geo)'] },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: { path: '^(libs|apps)/' },
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'dynamic-import'] } },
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
