// relproof audit superposition.combine --command 'node examples/audit/superposition.js'
const [header, ...rows] = require("fs").readFileSync(0, "utf8").trim().split("\n");
const names = header.split(",");

for (const row of rows) {
  const { c1, c2 } = Object.fromEntries(row.split(",").map((cell, i) => [names[i], Number(cell)]));
  console.log((c1 * c2) / (c1 * c2 + (1 - c1) * (1 - c2)));
}
