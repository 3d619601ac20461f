// Streamlit's text boxes cannot ask a phone for its number keys, so those that take a number are marked here.
(() => {
  if (window.fgpKeypad) return;
  window.fgpKeypad = true;
  const mark = () => {
    for (const box of document.querySelectorAll('[class*="st-key-boxes"] input[type="text"]:not([role])')) {
      // Those keys have no minus, percent sign or letters, so a box that shows one keeps the whole keyboard.
      const needsMore = /[-−%a-z:]/i.test(box.value) || /^[-−]|[%:]/.test(box.placeholder);
      box.inputMode = needsMore ? "text" : "decimal";
    }
  };
  let waiting = 0;
  new MutationObserver(() => (waiting ||= requestAnimationFrame(() => ((waiting = 0), mark()))))
    .observe(document.body, { childList: true, subtree: true });
  mark();
})();
