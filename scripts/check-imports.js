// Checks the rules of .dependency-cruiser.cjs, and that no files or folders import one another in a circle.
import { cruise, format } from 'dependency-cruiser';
import extractOptions from 'dependency-cruiser/config-utl/extract-depcruise-options';
import extractTsConfig from 'dependency-cruiser/config-utl/extract-ts-config';

const isOurs = (path) => /^(apps|libs)\//.test(path);
const isForTests = (path) => /\.test\.tsx?$|\/testing\//.test(path);

/**
 * An import counts between the two entries, files or folders, at which the paths part. So every circle of files
 * shows, and so does every circle of folders, however deep in them its files lie.
 */
function importsBetweenSiblings(modules) {
  const graph = new Map();
  for (const { source, dependencies } of modules) {
    if (!isOurs(source) || isForTests(source)) continue;
    for (const { resolved } of dependencies.filter((dependency) => isOurs(dependency.resolved))) {
      const paths = [source.split('/'), resolved.split('/')];
      const depth = paths[0].findIndex((name, index) => name !== paths[1][index]) + 1;
      const [from, to] = paths.map((names) => names.slice(0, depth).join('/'));
      graph.set(from, (graph.get(from) ?? new Map()).set(to, `${source} -> ${resolved}`));
    }
  }
  return graph;
}

/** Each as the imports that make it. */
function circlesIn(graph) {
  const [circles, done] = [[], new Set()];
  const visit = (entry, trail, imports) => {
    if (trail.includes(entry)) circles.push(imports.slice(trail.indexOf(entry)));
    if (trail.includes(entry) || done.has(entry)) return;
    for (const [next, example] of graph.get(entry) ?? [])
      visit(next, [...trail, entry], [...imports, example]);
    done.add(entry);
  };
  for (const entry of graph.keys()) visit(entry, [], []);
  return circles;
}

const options = await extractOptions('./.dependency-cruiser.cjs');
const { output: result } = await cruise(['apps', 'libs'], options, options.enhancedResolveOptions, {
  tsConfig: extractTsConfig('tsconfig.json'),
});
const { output, exitCode } = await format(result, { outputType: 'err' });
const circles = circlesIn(importsBetweenSiblings(result.modules));
console.log(output.trim());
for (const imports of circles) console.log(`\nThese imports make a circle:\n  ${imports.join('\n  ')}`);
if (circles.length === 0) console.log('No circles between files or folders.');
process.exitCode = exitCode > 0 || circles.length > 0 ? 1 : 0;
