"use strict";
// Only one page of rows is ever in the document, and all text goes in as text, never as markup.
const PAGE = 100, MOST_ATTENTION = 12, MOST_LINKS = 30;
const STATUS = ["ok", "unknown", "unsupported", "doubtful", "damaged", "unreadable"];
const byId = id => document.getElementById(id);

const items = [];
for (const [numbers, texts, findings, files, digests, preview] of JSON.parse(byId("rows").textContent)) {
  const [parent, original, status, size] = numbers;
  const [name, format, title, evidence, codepage, language, details] = texts;
  const container = items[parent];
  items.push({
    row: items.length, container, original: items[original], status, size, name, format, title, evidence, codepage, language,
    details, findings, files, digests, preview, path: container ? container.path + " › " + name : name,
  });
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(child => child));
  return made;
}
const cell = (content, className = "") => element("td", { className }, content);
const badge = item => element("span", { className: "badge " + STATUS[item.status] }, STATUS[item.status]);
const opener = item => element("button", { className: "plain", onclick: () => show(item) }, item.path);
const link = (path, text) => element("a", { href: encodeURI(path) }, text);
const list = (entries, className = "") => element("ul", { className }, ...entries.map(entry => element("li", {}, entry)));

function chain(item) {
  const row = (step, result, sha256) => element("tr", {}, cell(step, "word"), cell(result), cell(element("code", {}, sha256)));
  const rows = [];
  for (let step = item; step; step = step.container) {
    const what = step.name + ": " + (step.title || step.format) + (step.digests[0] ? ", " + step.size + " bytes" : ", not unpacked");
    rows.unshift(row(step.container ? "extract" : "read", step.files[0] ? link(step.files[0], what) : what, step.digests[0]));
  }
  if (item.files[1]) {
    rows.push(row("decode", link(item.files[1], "text in UTF-8" + (item.codepage && ", from " + item.codepage)), item.digests[1]));
  }
  return element("table", { className: "chain" }, ...rows);
}

function show(item) {
  const parts = [element("h2", {}, item.path + " ", badge(item))];
  const section = (heading, content) => parts.push(element("h3", {}, heading), content);
  const links = others => list([...others.slice(0, MOST_LINKS).map(opener), ...(others.length > MOST_LINKS ? ["and " + (others.length - MOST_LINKS) + " more"] : [])]);
  if (item.evidence) parts.push(element("p", {}, (item.title || item.format) + ". Evidence: " + item.evidence + "."));
  if (item.details) parts.push(element("p", { className: "soft" }, item.details));
  if (item.findings.length) parts.push(list(item.findings, "findings"));
  section("Where it came from", chain(item));
  if (item.preview) section("Start of the text", element("pre", {}, item.preview));
  if (item.files[2]) section("Picture", link(item.files[2], element("img", { src: encodeURI(item.files[2]), alt: "Picture of " + item.name })));
  const first = item.original || item;
  const copies = items.filter(other => other !== item && (other.original || other) === first);
  if (copies.length) section("The same bytes", links(copies));
  const members = items.filter(other => other.container === item);
  if (members.length) section("Members", links(members));
  byId("item-body").replaceChildren(...parts);
  history.replaceState(null, "", "#item-" + item.row);
  if (!byId("item").open) byId("item").showModal();
}

let shown = items, first = 0, order = null;

function draw() {
  const rows = shown.slice(first, first + PAGE).map(item => element("tr", {},
    cell(opener(item)), cell(item.format, "word"), cell(item.codepage), cell(item.language, "word"),
    cell(item.size.toLocaleString("en"), "number"),
    element("td", { className: "word" }, badge(item), item.original && element("small", {}, " copy"))));
  byId("items").tBodies[0].replaceChildren(...rows);
  byId("range").textContent = shown.length ? (first + 1) + "–" + (first + rows.length) + " of " + shown.length : "nothing found";
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE >= shown.length;
}

function select() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(word => word);
  const status = byId("status").value, format = byId("format").value;
  const text = item => item.text ??= [item.path, item.format, item.title, item.codepage, item.language, item.digests[0], item.preview, ...item.findings].join(" ").toLowerCase();
  shown = items.filter(item => (status === "" || (status === "copy" ? item.original : item.status === Number(status)))
    && (format === "" || item.format === format) && words.every(word => text(item).includes(word)));
  if (order) shown.sort((a, b) => order.sign * ((a[order.key] > b[order.key]) - (b[order.key] > a[order.key])));
  first = 0;
  draw();
}

for (const button of document.querySelectorAll("[data-key]")) {
  button.onclick = () => {
    order = { key: button.dataset.key, sign: order?.key === button.dataset.key ? -order.sign : 1 };
    document.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    button.parentNode.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    select();
  };
}
byId("search").oninput = byId("status").onchange = byId("format").onchange = select;
byId("previous").onclick = () => { first -= PAGE; draw(); };
byId("next").onclick = () => { first += PAGE; draw(); };
byId("item").onclose = () => history.replaceState(null, "", location.pathname);

const formats = new Map();
for (const item of items) formats.set(item.format, (formats.get(item.format) || 0) + 1);
for (const format of [...formats.keys()].sort()) byId("format").append(new Option(format + " (" + formats.get(format) + ")", format));

const troubled = items.filter(item => item.status > 0).sort((a, b) => b.status - a.status || !!a.original - !!b.original);
byId("attention").tBodies[0].append(...troubled.slice(0, MOST_ATTENTION).map(item =>
  element("tr", {}, cell(badge(item), "word"), cell(opener(item)), cell(item.findings[0] || item.evidence))));
byId("attention-note").textContent = troubled.length === 0 ? "Nothing: every item was identified and read without a warning."
  : troubled.length > MOST_ATTENTION ? "The worst " + MOST_ATTENTION + " of " + troubled.length + ". The status filter below shows them all." : "";

draw();
const wanted = items[location.hash.replace("#item-", "")];
if (location.hash.startsWith("#item-") && wanted) show(wanted);
