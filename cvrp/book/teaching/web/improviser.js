// The paper's improvisation under the literal reading, as in cvrp/paper/improvisation.py.
// It draws its random numbers in the same order, so that a test can compare the two note for note.

const TRIALS = 200;

// A roulette wheel: the index of a slot, drawn with a chance in proportion to its weight.
function spin(weights) {
  let mark = (1 - Math.random()) * sum(weights);
  const slot = weights.findIndex((weight) => (mark -= weight) <= 0);
  return slot >= 0 ? slot : weights.findLastIndex((weight) => weight > 0);
}

// A free customer from this column of the memory, or undefined if the column has none.
function considerMemory({ notes, lengths }, place, free) {
  for (let tries = 0; tries < 3; tries++) {
    const note = notes[spin(lengths)][place];
    if (free.has(note)) return note;
  }
  const weights = lengths.map((length, row) => (free.has(notes[row][place]) ? length : 0));
  return sum(weights) ? notes[spin(weights)][place] : undefined;
}

function improvise(data, memory, hmcr, par) {
  const [tour, free] = [[], new Set(memory.notes[0])];
  while (free.size) {
    let note = Math.random() < hmcr ? considerMemory(memory, tour.length, free) : undefined;
    if (note === undefined) {
      note = spin(data.distances[tour.at(-1) ?? 0].map((distance, node) => (free.has(node) ? distance : 0)));
    } else if (Math.random() < par) {
      note = data.neighbours[note].find((other) => other !== note && free.has(other)) ?? note;
    }
    tour.push(note);
    free.delete(note);
  }
  return tour;
}

function splitGreedily(data, tour) {
  const routes = [[]];
  for (const customer of tour) {
    if (loadOf(data, [...routes.at(-1), customer]) > data.capacity) routes.push([]);
    routes.at(-1).push(customer);
  }
  return routes;
}

// Each pair of customers that follow each other, under a name that ignores the direction.
function edgesOf(routes) {
  const pairs = routes.flatMap((route) => route.slice(1).map((customer, at) => [route[at], customer]));
  return new Map(pairs.map((pair) => [String(pair.toSorted()), pair]));
}

// An edge that the other solution has too is drawn as kept, and the rest in the class `otherwise`.
function drawEdges(data, routes, others, otherwise) {
  const shared = edgesOf(others);
  return [
    ...routes.map((route) => path(data, [route[0], 0, route.at(-1)], { class: "home" })),
    ...[...edgesOf(routes)].map(([name, pair]) => path(data, pair, { class: shared.has(name) ? "kept" : otherwise })),
    ...drawStops(data),
  ];
}

function rateSlider(name, value, action) {
  const input = slider(name, 1, action);
  Object.assign(input, { step: 0.01, value });
  const shown = html("span", {}, value.toFixed(2));
  input.addEventListener("input", () => (shown.textContent = input.valueAsNumber.toFixed(2)));
  return [input, html("label", { class: "controls rate" }, html("span", {}, name), input, shown)];
}

define("cvrp-improviser", (data, root) => {
  const [hmcr, hmcrRow] = rateSlider("HMCR", data.hmcr, show);
  const [par, parRow] = rateSlider("PAR", data.par, show);
  const chooser = html("select", {}, ...Object.keys(data.memories).map((title) => html("option", {}, title)));
  const before = canvas("map", "The good solution, with the edges that were broken dotted");
  const after = canvas("map", "The improvised solution, with its new edges thin and orange");
  const title = html("p", { class: "title" });
  const status = html("p", { class: "status", role: "status" });
  const wanted = edgesOf(data.good);
  const survivors = (routes) => [...edgesOf(routes).keys()].filter((name) => wanted.has(name)).length;

  function show() {
    const memory = data.memories[chooser.value];
    const trials = Array.from({ length: TRIALS }, () =>
      splitGreedily(data, improvise(data, memory, hmcr.valueAsNumber, par.valueAsNumber)));
    const [routes] = trials;
    const share = sum(trials.map(survivors)) / TRIALS / wanted.size;
    root.dataset.routes = JSON.stringify(routes);
    before.replaceChildren(...drawEdges(data, data.good, routes, "broken"));
    after.replaceChildren(...drawEdges(data, routes, data.good, "added"));
    title.textContent = `Improvised: ${number(lengthOf(data, routes))}`;
    status.replaceChildren(
      html("strong", {}, `On average, about ${(100 * share).toFixed(0)}% of the edges survive`),
      ` in ${TRIALS} improvisations. The one shown keeps ${survivors(routes)} of ${wanted.size}.`,
      routes.length > data.vehicles ? ` It needs ${routes.length} vehicles, and there are ${data.vehicles}.` : "",
    );
  }

  chooser.addEventListener("change", show);
  show();
  const good = html("p", { class: "title" }, `Good: ${number(lengthOf(data, data.good))}`);
  const key = ["kept", "broken", "added"].map((kind) => html("span", { class: kind }, `${kind} edge`));
  key.push(html("span", { class: "home" }, "leg to the depot, not counted"));
  return [
    html("div", { class: "controls" }, html("label", {}, "Memory ", chooser), button("again", "Improvise again", show)),
    hmcrRow,
    parRow,
    html("div", { class: "panels" }, html("div", {}, good, before), html("div", {}, title, after)),
    html("p", { class: "key" }, ...key),
    status,
  ];
});
