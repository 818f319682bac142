"use strict";
// On the screen only a page of each long table is in the document; in print, all of it is.
// All text goes in as text, never as markup.
const ITEMS_ON_A_PAGE = 100;
const MAX_ATTENTION = 12;
const MAX_DUPLICATES = 20;
const MAX_LINKS = 30;
// From the least to the most in need of a person.
const STATUSES = ["ok", "unknown", "unsupported", "doubtful", "damaged", "unreadable"];

const byId = id => document.getElementById(id);

// The rows are written by report/inventory/page.rs. A container comes before its members.
const items = JSON.parse(byId("rows").textContent);
for (const [row, item] of items.entries()) {
  item.row = row;
  item.rank = STATUSES.indexOf(item.status);
  item.container = items[item.parent];
  item.original = items[item.original];
  item.path = item.container ? item.container.path + " › " + item.name : item.name;
  item.members = [];
  item.copies = [];
  item.container?.members.push(item);
  item.original?.copies.push(item);
}

// Elements

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(child => child));
  return made;
}

const cell = (content, className = "") => element("td", { className }, content);
const badge = item => element("span", { className: "badge " + item.status }, item.status);
const opener = item => element("button", { className: "plain", onclick: () => showItem(item) }, item.path);
const link = (path, content) => element("a", { href: encodeURI(path) }, content);

function sizeCell(item) {
  const made = cell(item.sha256 && item.size.toLocaleString("en"), "number");
  made.dataset.unit = "bytes";
  return made;
}

function list(entries, className = "") {
  const made = element("ul", { className });
  fill(made, entries.map(entry => element("li", {}, entry)));
  return made;
}

function openers(others) {
  const shown = isPrinting ? others : others.slice(0, MAX_LINKS);
  const entries = shown.map(opener);
  if (others.length > shown.length) entries.push("and " + (others.length - shown.length) + " more");
  return list(entries);
}

// A call cannot take 100,000 arguments, so the children go in one by one.
function fill(parent, children) {
  const fragment = new DocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
}

function picture(item) {
  return element("img", { loading: "lazy", src: encodeURI(item.picture), alt: "Picture of " + item.name });
}

// One item

function chain(item) {
  const row = (step, result, sha256) =>
    element("tr", {}, cell(step, "word lead"), cell(result), cell(element("code", {}, sha256), "wide"));
  const rows = [];
  for (let step = item; step; step = step.container) {
    const size = step.sha256 ? step.size + " bytes" : "not read";
    const what = step.name + ": " + (step.title || step.format) + ", " + size;
    rows.unshift(row(step.container ? "extract" : "read", step.payload ? link(step.payload, what) : what, step.sha256));
  }
  if (item.readable) {
    const what = "text in UTF-8" + (item.codepage && ", from " + item.codepage);
    rows.push(row("decode", link(item.readable, what), item.readable_sha256));
  }
  return element("table", { className: "chain stacked" }, ...rows);
}

function showItem(item) {
  const parts = [element("h2", {}, item.path + " ", badge(item))];
  const section = (heading, content) => parts.push(element("h3", {}, heading), content);
  if (item.evidence) parts.push(element("p", {}, (item.title || item.format) + ". Evidence: " + item.evidence + "."));
  if (item.modified) parts.push(element("p", { className: "soft" }, "Last changed " + item.modified));
  if (item.details) parts.push(element("p", { className: "soft" }, item.details));
  if (item.findings.length) parts.push(list(item.findings, "findings"));
  section("Where it came from", chain(item));
  if (item.preview) section("Start of the text", element("pre", {}, item.preview));
  if (item.picture) section("Picture", link(item.picture, picture(item)));

  const first = item.original || item;
  const alike = [first, ...first.copies].filter(other => other !== item);
  if (alike.length) section("The same bytes", openers(alike));
  if (item.members.length) section("Members", openers(item.members));

  fill(byId("item-body"), parts);
  history.replaceState(null, "", "#item-" + item.row);
  if (!byId("item").open) byId("item").showModal();
}

// The tables

let selected = items;
let firstShown = 0;
let order = null;
let isPrinting = false;
let showsAllDuplicates = false;

function itemRow(item) {
  return element("tr", {},
    cell(opener(item), "lead wide"),
    cell(item.format, "word"),
    cell(item.codepage),
    cell(item.language, "word"),
    cell(item.modified.split("T")[0], "word"),
    sizeCell(item),
    element("td", { className: "word" }, badge(item), item.original && element("small", {}, " copy")));
}

function drawItems() {
  const shown = isPrinting ? items : selected.slice(firstShown, firstShown + ITEMS_ON_A_PAGE);
  fill(byId("items").tBodies[0], shown.map(itemRow));
  const range = (firstShown + 1) + "–" + (firstShown + shown.length) + " of " + selected.length;
  byId("range").textContent = selected.length ? range : "nothing found";
  byId("previous").disabled = firstShown === 0;
  byId("next").disabled = firstShown + ITEMS_ON_A_PAGE >= selected.length;
}

function drawAttention() {
  const worstFirst = (a, b) => b.rank - a.rank || Boolean(a.original) - Boolean(b.original);
  const troubled = items.filter(item => item.status !== "ok").sort(worstFirst);
  const shown = isPrinting ? troubled : troubled.slice(0, MAX_ATTENTION);
  fill(byId("attention").tBodies[0], shown.map(item =>
    element("tr", {}, cell(badge(item), "word"), cell(opener(item), "lead"), cell(item.findings[0] || item.evidence, "wide"))));

  let note = "";
  if (troubled.length === 0) note = "Nothing: every item was identified, and none has a warning.";
  if (troubled.length > shown.length) note = "The worst " + shown.length + " of " + troubled.length + ". The status filter below shows them all.";
  byId("attention-note").textContent = note;
}

function drawDuplicates() {
  const originals = items.filter(item => item.copies.length);
  const shown = isPrinting || showsAllDuplicates ? originals : originals.slice(0, MAX_DUPLICATES);
  fill(byId("duplicates").tBodies[0], shown.map(item =>
    element("tr", {}, cell(opener(item), "lead"), sizeCell(item), cell(openers(item.copies), "wide"))));
  byId("more-duplicates").hidden = shown.length === originals.length;
  byId("more-duplicates").textContent = "Show all " + originals.length;
}

function drawTables() {
  drawAttention();
  drawItems();
  drawDuplicates();
}

function drawGallery() {
  const run = item => element("div", { className: "soft" }, item.details.split("; run: ")[1] || "");
  const figure = item => element("figure", {}, link(item.picture, picture(item)), element("figcaption", {}, opener(item), run(item)));
  fill(byId("gallery"), items.filter(item => item.picture).map(figure));
}

// Searching and sorting

function searchText(item) {
  const parts = [item.path, item.format, item.title, item.codepage, item.language, item.sha256, item.preview, item.details];
  item.searchText ??= parts.concat(item.findings).join(" ").toLowerCase();
  return item.searchText;
}

function select() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(word => word);
  const status = byId("status").value;
  const format = byId("format").value;
  const hasStatus = item => status === "" || (status === "copy" ? item.original : item.status === status);
  const hasFormat = item => format === "" || item.format === format;
  const hasWords = item => words.every(word => searchText(item).includes(word));
  selected = items.filter(item => hasStatus(item) && hasFormat(item) && hasWords(item));
  if (order) {
    const { key, sign } = order;
    selected.sort((a, b) => sign * ((a[key] > b[key]) - (b[key] > a[key])));
  }
  firstShown = 0;
  drawItems();
}

function sortBy(button) {
  const key = button.dataset.key;
  order = { key, sign: order?.key === key ? -order.sign : 1 };
  document.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  button.parentNode.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
  select();
}

function turnPage(pages) {
  firstShown += pages * ITEMS_ON_A_PAGE;
  drawItems();
}

function offerFormats() {
  const counts = new Map();
  for (const item of items) counts.set(item.format, (counts.get(item.format) || 0) + 1);
  for (const format of [...counts.keys()].sort()) {
    byId("format").append(new Option(format + " (" + counts.get(format) + ")", format));
  }
}

function setPrinting(value) {
  isPrinting = value;
  drawTables();
}

// Start

for (const button of document.querySelectorAll("[data-key]")) button.onclick = () => sortBy(button);
byId("search").oninput = select;
byId("status").onchange = select;
byId("format").onchange = select;
byId("previous").onclick = () => turnPage(-1);
byId("next").onclick = () => turnPage(1);
byId("item").onclose = () => history.replaceState(null, "", location.pathname);
byId("more-duplicates").onclick = () => {
  showsAllDuplicates = true;
  drawDuplicates();
};
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));

offerFormats();
drawTables();
drawGallery();
const linkedRow = location.hash.match(/^#item-(\d+)$/)?.[1];
if (items[linkedRow]) showItem(items[linkedRow]);
