// The reader builds routes by pressing customers. There is one route, perhaps empty, for each van.

// A button that lies over a node of the map.
function pin(data, node, label, action) {
  const [left, top] = locate(data, node).map((at) => `${(100 * at) / MAP}%`);
  const element = button(node ? "pin" : "pin depot", node, action);
  Object.assign(element.style, { left, top });
  element.ariaLabel = label;
  if (node) element.append(html("small", {}, data.demands[node]));
  return element;
}

function drawVans(data, routes) {
  const colors = data.colors.filter((_, van) => routes[van]?.length);
  return drawRoutes(data, routes.filter((route) => route.length), true, colors);
}

// The rules of the problem that these routes break, in words.
function faultsOf(data, routes) {
  const waiting = data.demands.length - 1 - routes.flat().length;
  const overloads = routes.flatMap((route, van) => {
    const excess = loadOf(data, route) - data.capacity;
    return excess > 0 ? [`Van ${van + 1} is overloaded by ${number(excess)}.`] : [];
  });
  return waiting ? [...overloads, `Customers still to serve: ${waiting}.`] : overloads;
}

function solutionPanel(data, title, routes, remark) {
  const map = canvas("map", `${title}: ${routes.map((route) => route.join(", ")).join("; ")}`);
  map.append(...drawVans(data, routes), ...drawStops(data));
  const heading = html("p", { class: "title" }, title, html("br"), number(lengthOf(data, routes)));
  return html("div", {}, heading, map, html("p", {}, remark));
}

// Each rival says how the reader's length compares with its own, once that is a fair question.
function comparison(data, routes) {
  const feasible = !faultsOf(data, routes).length;
  const rivals = data.rivals.map(([title, theirs]) => {
    const gap = 100 * (lengthOf(data, routes) / lengthOf(data, theirs) - 1);
    const words = Math.abs(gap) < 1e-9 ? "just as short" : `${Math.abs(gap).toFixed(1)}% ${gap > 0 ? "longer" : "shorter"}`;
    return solutionPanel(data, title, theirs, feasible ? `Yours is ${words}.` : "");
  });
  return [solutionPanel(data, "Yours", routes, feasible ? "Feasible" : "Not feasible yet"), ...rivals];
}

define("cvrp-planner", (data) => {
  const routes = Array.from({ length: data.vehicles }, () => []);
  const toBeat = Math.min(...data.rivals.map(([, theirs]) => lengthOf(data, theirs)));
  let [chosen, comparing] = [0, false];

  const map = canvas("map", "Your routes");
  const status = html("p", { class: "status", role: "status" });
  const rivals = html("div", { class: "panels rivals" });
  const customers = data.demands.slice(1).map((demand, index) =>
    pin(data, index + 1, `Customer ${index + 1}, demand ${demand}`, () => toggle(index + 1)));
  const depot = pin(data, 0, "Depot: start the next van", () => choose((chosen + 1) % routes.length));
  const vans = routes.map((_, van) => button("van", "", () => choose(van)));
  const compare = button("compare", "Compare", () => {
    comparing = !comparing;
    show();
    rivals.scrollIntoView({ block: "nearest" });
  });
  const clear = button("clear", "Clear", () => {
    routes.forEach((route) => route.splice(0));
    comparing = false;
    choose(0);
  });

  function choose(van) {
    chosen = van;
    show();
  }

  // A customer of the chosen van is taken off it. Any other moves to the end of its route.
  function toggle(customer) {
    const route = routes.find((each) => each.includes(customer));
    if (route) route.splice(route.indexOf(customer), 1);
    if (route !== routes[chosen]) routes[chosen].push(customer);
    show();
  }

  function show() {
    map.replaceChildren(...drawVans(data, routes));
    customers.forEach((element, index) => {
      const van = routes.findIndex((route) => route.includes(index + 1));
      element.ariaPressed = van >= 0;
      element.style.borderColor = data.colors[van] ?? "";
    });
    routes.forEach((route, van) => {
      const load = html("span", {}, `load ${number(loadOf(data, route))} of ${number(data.capacity)}`);
      load.classList.toggle("fault", loadOf(data, route) > data.capacity);
      vans[van].replaceChildren(`Van ${van + 1}: `, load, html("br"), `[${route.join(", ")}]`);
      vans[van].ariaPressed = van === chosen;
      vans[van].style.borderLeftColor = data.colors[van];
    });
    const challenge = lengthOf(data, routes) > toBeat + 1e-9 ? "Can you shorten it?" : "We know of none shorter.";
    const verdict = faultsOf(data, routes).join(" ") || `This solution is feasible. ${challenge}`;
    const length = html("strong", {}, `Length ${number(lengthOf(data, routes))}. `);
    status.replaceChildren(length, `You are loading van ${chosen + 1}. `, verdict);
    compare.ariaExpanded = comparing;
    compare.textContent = comparing ? "Hide comparison" : "Compare";
    rivals.replaceChildren(...(comparing ? comparison(data, routes) : []));
  }

  show();
  const board = html("div", { class: "board" }, map, depot, ...customers);
  const side = html("div", {}, status, ...vans, html("div", { class: "controls" }, compare, clear));
  return [html("div", { class: "desk" }, board, side), rivals];
});
