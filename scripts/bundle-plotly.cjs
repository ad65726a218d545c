// Bundles Plotly in two files, so that the first screen does not wait for what only the map needs.
// scripts/bundle-plotly runs it, in a folder that has plotly.js and esbuild installed.
const fs = require("fs");
const path = require("path");
const esbuild = require(path.resolve("node_modules/esbuild"));

const [version, vendor] = process.argv.slice(2);
const CORE = 'window.Plotly = require("plotly.js/lib/core"); Plotly.register(require("plotly.js/lib/bar"));';
const MAP = 'Plotly.register([require("plotly.js/lib/choropleth"), require("plotly.js/lib/scattergeo")]);';

const build = (contents, name, traces, plugins = []) =>
  esbuild.build({
    stdin: { contents, resolveDir: process.cwd() },
    outfile: path.join(vendor, name),
    banner: { js: `/* plotly.js v${version}: ${traces}. MIT licence. */` },
    define: { global: "window" },
    loader: { ".css": "empty" },
    bundle: true,
    minify: true,
    metafile: true,
    plugins,
  });

const inputs = ({ metafile }) => Object.keys(Object.values(metafile.outputs)[0].inputs);

function licence(folder) {
  const { name, version, license } = JSON.parse(fs.readFileSync(`${folder}/package.json`));
  const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `== ${name} ${version} (${license})\n\n${file ? fs.readFileSync(`${folder}/${file}`) : ""}\n`;
}

async function main() {
  const inCore = new Set(inputs(await build(CORE, "plotly.min.js", "")));
  // The map takes from the core the modules that both use, which the core is then built to offer.
  const shared = new Set();
  const borrow = ({ path: file }) => {
    const module = path.relative(".", file);
    if (!inCore.has(module)) return undefined;
    shared.add(module);
    return { contents: `module.exports = Plotly.shared[${JSON.stringify(module)}];` };
  };
  const plugin = { name: "borrow", setup: (bundler) => bundler.onLoad({ filter: /\.js$/ }, borrow) };
  const map = await build(MAP, "plotly-map.min.js", "choropleth, scattergeo", [plugin]);
  const offered = [...shared].sort().map((module) => `${JSON.stringify(module)}: require(${JSON.stringify(`./${module}`)})`);
  await build(`${CORE} Plotly.shared = {${offered}};`, "plotly.min.js", "scatter, bar");

  const folders = [...inCore, ...inputs(map)].map((file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0]);
  fs.writeFileSync(path.join(vendor, "LICENSES.txt"), [...new Set(folders)].filter(Boolean).sort().map(licence).join(""));
}

main();
