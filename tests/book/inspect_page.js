// Runs in a loaded page, and reports what is wrong with it and where it links to.
async () => {
  await window.MathJax?.startup?.promise;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const faults = [];

  for (const image of all("img")) {
    image.loading = "eager";
    await image.decode().catch(() => faults.push(`missing image: ${image.src.slice(0, 200)}`));
    if (!image.alt) faults.push(`no alt text: ${image.src.slice(0, 200)}`);
  }

  // MathJax prints a command that it does not know in red, and calls that no error.
  const failed = "mjx-merror, mjx-mtext[style*='red']";
  for (const formula of all(".math")) {
    if (!formula.querySelector("mjx-container") || formula.querySelector(failed)) {
      faults.push(`unrendered formula: ${formula.textContent}`);
    }
  }

  const prose = (document.querySelector("article") ?? document.body).cloneNode(true);
  prose.querySelectorAll("pre, code, script, style, .math").forEach((each) => each.remove());
  const markup = /\$\$|\$[^$\n]*[\\_^][^$\n]*\$|\\(frac|sum|begin)\b|\{(eval|cite)|np\.(float|int)\d*\(/;
  const leftover = prose.textContent.match(markup);
  if (leftover) faults.push(`raw markup: ${leftover[0]}`);

  const { scrollWidth, clientWidth } = document.documentElement;
  if (scrollWidth > clientWidth) faults.push(`scrolls sideways: ${scrollWidth} px`);

  for (const table of all("table")) {
    const frame = table.closest(".study-table, .pst-scrollable-table-container, .text_html");
    if (!frame || frame.scrollWidth <= frame.clientWidth) continue;
    frame.scrollLeft = frame.scrollWidth;
    const first = table.rows[table.rows.length - 1].cells[0];
    const [cell, view] = [first, frame].map((each) => each.getBoundingClientRect());
    const clear = getComputedStyle(first).backgroundColor === "rgba(0, 0, 0, 0)";
    if (cell.left < view.left - 2 || cell.width > 0.6 * view.width || clear) {
      faults.push(`first column not held: ${first.textContent}`);
    }
  }

  for (const cell of all("td")) {
    const { width } = cell.getBoundingClientRect();
    if (width && width < 100 && cell.textContent.split(" ").length > 12) {
      faults.push(`squeezed cell: ${cell.textContent}`);
    }
  }

  return {
    faults,
    links: all("a[href]").map((link) => new URL(link.getAttribute("href"), location).href),
    anchors: all("[id]").map((each) => each.id),
  };
}
