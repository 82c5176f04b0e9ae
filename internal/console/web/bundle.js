// Writes the folder that Go embeds. index.html comes last, since make takes it for the whole.
import { build } from "esbuild";
import { copyFile, readFile, readdir, writeFile } from "node:fs/promises";

const outdir = "../assets/bundle";

const { metafile } = await build({
  entryPoints: [
    { in: "src/main.ts", out: "console" },
    { in: "src/styles/index.css", out: "console" },
  ],
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  legalComments: "eof",
  banner: { js: "/*! The licences of the libraries in this file are in licenses.txt, beside it. */" },
  metafile: true,
});

async function notice(folder) {
  const { name, version } = JSON.parse(await readFile(`${folder}/package.json`, "utf8"));
  const file = (await readdir(folder)).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} has no licence file to ship with the bundle`);
  return `${name} ${version}\n\n${await readFile(`${folder}/${file}`, "utf8")}`;
}

const libraries = new Set(Object.keys(metafile.inputs).flatMap((path) => path.match(/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
const notices = await Promise.all([...libraries].sort().map(notice));
await writeFile(`${outdir}/licenses.txt`, notices.join(`\n${"-".repeat(72)}\n\n`));
for (const name of ["icon.svg", "index.html"]) await copyFile(`src/${name}`, `${outdir}/${name}`);
