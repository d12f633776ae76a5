// Python, off the page's thread, so that Stop can end even an endless loop.

let python;

onmessage = async ({ data: { pyodide, driver, cells } }) => {
  try {
    if (!python) {
      const { loadPyodide } = await import(`${pyodide}pyodide.mjs`);
      // Where a file is missing or damaged, Pyodide may only warn, and then wait for ever.
      console.warn = console.error = (said) => postMessage({ unloaded: String(said) });
      python = await loadPyodide({ indexURL: pyodide, stderr: console.log });
      console.warn = console.error = console.log;
      python.runPython(driver);
    }
  } catch (error) {
    return postMessage({ unloaded: String(error) });
  }
  postMessage({ loaded: true });
  try {
    python.globals.get("run")(JSON.stringify(cells), (text) => postMessage(JSON.parse(text)));
  } catch (error) {
    postMessage({ error: String(error), fatal: true });
  }
};
