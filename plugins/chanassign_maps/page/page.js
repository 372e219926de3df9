
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
for (const site of plan.sites) site.label ??= site.id;
for (const link of plan.links) {
  link.sites = link.ends.map((place) => plan.sites[place]);
  link.color = plan.colors[link.channel];
  link.margin = link.sir === null ? Infinity : link.sir - link.required;
}

const byChannel = [...plan.links].sort((a, b) => a.channel - b.channel);
const takesTurns = !plan.schedule && (plan.shares || plan.links.some((link) => link.rivalBits[1]));
plan.schedule?.linkShares.forEach((share, index) => (plan.links[index].scheduled = share));

/** The links that one takes turns with, the busiest first. */
function rivalsOf({ rivalBits: [start, packed] }) {
  const bytes = atob(packed);
  const marked = (_, at) => (bytes.charCodeAt(at >> 3) >> (at & 7)) & 1;
  const rivals = byChannel.slice(start, start + 8 * bytes.length).filter(marked);
  return rivals.sort((a, b) => b.utilization - a.utilization);
}

/** Build an element. Strings among its children become text, never markup. */
function element(tag, children, properties = {}) {
  const built = Object.assign(document.createElement(tag), properties);
  built.append(...children);
  return built;
}

// Each name is isolated, or two in a right-to-left script would swap places around the arrow.
const siteName = (site) => element("bdi", [site.id]);
const linkName = ({ sites }) => [siteName(sites[0]), " → ", siteName(sites[1])];
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const fixed = (digits) => (value) => (Number.isFinite(value) ? value.toFixed(digits) : "∞");
const precise = (value) => String(Number(value.toPrecision(3)));
const percent = (share) => `${precise(100 * share)}%`;
const tenths = (share) => `${(100 * share).toFixed(1)}%`;
const mbps = (flow) => (flow < 0.1 ? flow.toPrecision(2) : flow.toFixed(2));
const silent = (link) => plan.shares && !link.flow;
const LISTED_RIVALS = 8;
const LISTED_FAILURES = 10;
const COLUMNS = [
  ["From", (link) => link.sites[0].id, String],
  ["To", (link) => link.sites[1].id, String],
  ["Channel", (link) => link.channel, String],
  ["Length (m)", (link) => link.length, fixed(0)],
  ["Flow (Mbit/s)", (link) => link.flow, (flow) => (flow ? mbps(flow) : "idle")],
  ["Rate (Mbit/s)", (link) => link.rate, String],
  ["Power (mW)", (link) => link.power, precise],
  ["SIR margin (dB)", (link) => link.margin, (margin, link) => (silent(link) ? "" : fixed(2)(margin))],
  ...(takesTurns ? [["Airtime", (link) => link.airtime ?? 0, tenths]] : []),
  ...(plan.schedule ? [["In slots", (link) => link.scheduled, tenths]] : []),
  ...(plan.sectors.length ? [["Sector", (link) => link.sector ?? "", String]] : []),
  ...(plan.leaks ? [["Leakage", (link) => link.leakage ?? 0, tenths]] : []),
  ["Cuts off", (link) => link.cutsOff, String],
];

// The key takes its room before the map is framed.
fillKey(byId("channel-key"), plan.channelKey);
fillKey(byId("flow-key"), plan.flowKey);
let chosen = null;
let chosenSlot = null;
const timeline = plan.schedule && new Timeline(byId("schedule"), plan.schedule, plan.colors, chooseSlot);
const map = new PlanMap(byId("map"), plan, (link) => choose(link, false));

function refresh() {
  const channel = Number(byId("channel").value);
  const sending = chosenSlot ? chosenSlot.links.map((index) => plan.links[index]) : plan.links;
  const shown = channel ? sending.filter((link) => link.channel === channel) : sending;
  const isShown = new Set(shown);
  if (!shown.includes(chosen)) chosen = null;
  for (const link of plan.links) {
    const hidden = !isShown.has(link);
    if (link.row.hidden !== hidden) link.row.hidden = hidden;
    link.row.ariaCurrent = link === chosen ? "true" : null;
  }
  const seen = takesTurns ? "beams, rivals and interferers" : "beams and interferers";
  const inSlot = chosenSlot ? `The map and the table show the ${counted(shown.length, "link")} in this slot. ` : "";
  const hint = `${inSlot}Choose a link, on the map or in the table, to see its ${seen}.`;
  timeline?.show(chosenSlot);
  byId("details").replaceChildren(...(chosen ? describe(chosen) : [element("p", [hint])]));
  if (chosen && innerWidth > 800) byId("details").scrollIntoView({ block: "nearest" });
  const losses = byId("failures").checked && !chosen;
  byId("boxes").textContent = losses ? "red links are critical; −3 cuts off 3 sites" : "boxes hold channels";
  map.show(shown, chosen, byId("failures").checked);
}

function choose(link, bringIntoView = true) {
  chosen = link;
  if (link) link.rivals ??= rivalsOf(link);
  if (link?.row.hidden) [byId("channel").value, chosenSlot] = ["", null];
  refresh();
  link?.row.scrollIntoView({ block: "nearest" });
  if (link && bringIntoView) {
    const heard = link.interferers.map(([place]) => plan.links[place]);
    const around = takesTurns && plan.shares ? link.rivals : [...link.rivals, ...heard];
    map.frame([link, ...around].flatMap((each) => each.sites), BEAM_PIXELS + 10);
  }
}

function chooseSlot(slot) {
  [chosenSlot, chosen] = [slot, null];
  refresh();
}

const linkButton = (link) => element("button", linkName(link), { onclick: () => choose(link) });

function describeRivals(link) {
  const item = (rival) => {
    const channel = rival.channel === link.channel ? "" : `, on channel ${rival.channel}`;
    return element("li", [linkButton(rival), `: ${percent(rival.utilization)} of the time${channel}`]);
  };
  const [items, rest] = [link.rivals.slice(0, LISTED_RIVALS).map(item), link.rivals.slice(LISTED_RIVALS)];
  const list = element("ul", []);
  const more = element("summary", [`${rest.length} more`], { onclick: () => list.replaceChildren(...rest.map(item)) });
  const none = link.flow ? "None: it need not wait for any link." : "None: an idle link takes no turns.";
  const count = link.rivals.length;
  return element("section", [
    element("h3", [count ? `Takes turns with ${counted(count, "rival")} (yellow)` : "Rivals"]),
    count ? element("ul", items) : element("p", [none]),
    ...(rest.length ? [element("details", [more, list])] : []),
  ], { id: "rivals" });
}

function describeInterferers(link) {
  const items = link.interferers.map(([place, share]) => {
    const other = plan.links[place];
    const leaking = other.channel === link.channel ? "" : `, leaking from channel ${other.channel}`;
    return element("li", [linkButton(other), `: ${percent(share)} of the budget${leaking}`]);
  });
  const which = plan.schedule ? " in its worst slot" : " that it tolerates";
  const title = `Strongest interferers${plan.shares ? which : ""}`;
  return element("section", [
    element("h3", [title, items.length ? " (# on the map)" : ""]),
    items.length ? element("ol", items) : element("p", ["None."]),
  ], { id: "interferers" });
}

function describeAirtime({ airtime, utilization, rivals }) {
  const parts = `${percent(utilization)} its own, ${percent(airtime - utilization)} its rivals'`;
  const limit = plan.shares && plan.airtime < 1 ? ` of ${percent(plan.airtime)} allowed` : "";
  return `${percent(airtime)}${limit}${rivals.length ? `: ${parts}` : ""}`;
}

function describe(link) {
  const alone = silent(link) ? "none: it does not send" : "no interference";
  const facts = [
    ["Channel", link.channel],
    ["Length", `${link.length.toFixed(0)} m`],
    ...(link.signal === null ? [] : [
      ["Signal", `${link.signal.toFixed(1)} dBm, ${link.fade.toFixed(1)} dB above its threshold`],
    ]),
    ...(link.clearance === null ? [] : [
      ["Clearance", link.clearance < 0 ? "blocked" : `${percent(link.clearance)} of the first Fresnel zone`],
    ]),
    ["Bearings", link.trueBearings.map((bearing) => `${bearing.toFixed(1)}°`).join(" and ")],
    ["Flow", link.flow ? `${mbps(link.flow)} Mbit/s, ${percent(link.utilization)} of capacity` : "idle"],
    ...(takesTurns && link.flow && link.airtime ? [["Airtime", describeAirtime(link)]] : []),
    ...(plan.schedule ? [["In slots", `${percent(link.scheduled)} of the frame`]] : []),
    ["Rate", `${link.rate} Mbit/s`],
    ["Transmit power", `${precise(link.power)} mW`],
    ["SIR", link.sir === null ? alone : `${link.sir.toFixed(2)} dB (needs ${link.required})`],
    ["SIR margin", link.sir === null ? alone : `${link.margin.toFixed(2)} dB`],
    ["If it fails", link.cutsOff ? `critical: cuts off ${counted(link.cutsOff, "site")}` : "no site is cut off"],
    ...(link.sector ? [["Sector", link.sector]] : []),
    ...(plan.leaks ? [["Leakage", `${percent(link.leakage ?? 0)} of the budget`]] : []),
  ];
  return [
    element("h2", linkName(link)),
    element("dl", facts.flatMap(([name, text]) => [element("dt", [name]), element("dd", [text])])),
    ...(link.profile ? [element("h3", ["Line of sight and first Fresnel zone"]), profileOf(link)] : []),
    ...(takesTurns ? [describeRivals(link)] : []),
    describeInterferers(link),
    ...(plan.spectrum ? [element("h3", ["Other networks"]), ...spectrumOf(link.ends)] : []),
    element("p", [`Beams are drawn from their peak down to ${plan.beamRange} dB below it.`]),
  ];
}

/** Bring a site and its partners into view, with its name before all others. */
function visit(site) {
  choose(null);
  map.sought = site;
  map.frame([site, ...plan.links.filter((link) => link.sites.includes(site)).flatMap((link) => link.sites)]);
}

function find(text) {
  const wanted = text.trim().toLowerCase();
  const having = (test) => plan.sites.find((site) => test(site.id.toLowerCase()));
  const site = wanted && (having((id) => id === wanted) ?? having((id) => id.includes(wanted)));
  byId("find").setCustomValidity(wanted && !site ? "No site has that name." : "");
  byId("find").reportValidity();
  if (site) visit(site);
}

function describeCritical() {
  const [links, sites] = [plan.links, plan.sites].map((all) => all.filter((each) => each.cutsOff));
  const worst = [...sites, ...links].sort((a, b) => b.cutsOff - a.cutsOff).slice(0, LISTED_FAILURES);
  const button = (each) =>
    each.sites ? linkButton(each) : element("button", [siteName(each)], { onclick: () => visit(each) });
  return [
    element("summary", [`${counted(links.length, "critical link")} and ${counted(sites.length, "critical site")}`]),
    element("p", ["Without any one of them, other sites with demand reach no gateway."]),
    element("ol", worst.map((each) => element("li", [button(each), ` cuts off ${counted(each.cutsOff, "site")}`]))),
  ];
}

function sortBy(header, key) {
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentNode.children) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const order = (a, b) => (typeof a === "string" ? compare(a, b) : (a > b) - (a < b));
  const sorted = [...plan.links].sort((a, b) => sign * order(key(a), key(b)));
  byId("links").tBodies[0].append(...sorted.map((link) => link.row));
}

for (const [title, key] of COLUMNS) {
  const header = element("th", [element("button", [title])], { onclick: () => sortBy(header, key) });
  byId("links").tHead.rows[0].append(header);
}
for (const link of plan.links) {
  link.row = element("tr", COLUMNS.map(([, key, format]) => element("td", [format(key(link), link)])), {
    tabIndex: 0,
    className: link.flow ? "" : "idle",
    onclick: () => choose(link),
    onkeydown: (event) => void (event.key === "Enter" && choose(link)),
  });
  byId("links").tBodies[0].append(link.row);
}
for (const channel of Object.keys(plan.colors)) {
  const count = plan.links.filter((link) => link.channel === Number(channel)).length;
  byId("channel").append(new Option(`${channel} (${counted(count, "link")})`, channel));
}
byId("critical").append(...describeCritical());
if (plan.spectrum) byId("spectrum").append(...spectrumOf(Object.keys(plan.spectrum.sites).map(Number)));
byId("channel").onchange = byId("failures").onchange = refresh;
byId("find").onchange = ({ target }) => find(target.value);
byId("zoom-in").onclick = () => map.zoom(1.5);
byId("zoom-out").onclick = () => map.zoom(1 / 1.5);
byId("fit").onclick = () => map.frame(plan.sites);
refresh();
