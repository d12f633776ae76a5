// On a phone the theme shows the contents in a dialog. A link within the page loads nothing, so the
// dialog would stay open over the section that the reader chose.
"use strict";

document.addEventListener("click", ({ target }) => {
  target.closest("a[href]")?.closest("dialog[id$='-sidebar-modal']")?.close();
});
