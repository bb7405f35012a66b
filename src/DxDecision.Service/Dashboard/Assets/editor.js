// The pathway editor works without this script. It keeps the line numbers in step with the text, and selects the line that a link names.
const text = document.getElementById('text');
const gutter = document.querySelector('.gutter');
const shown = text.defaultValue;

function numberLines() {
  const count = text.value.split('\n').length;
  if (count === gutter.children.length) return;

  // The marks are dropped, since their lines may have moved.
  const numbers = Array.from({ length: count }, (_, index) => Object.assign(document.createElement('span'), { textContent: index + 1 }));
  gutter.replaceChildren(...numbers);
  text.rows = count + 1;
}

// The server refuses a changed text too. This only says so sooner.
function guardActivation() {
  const isChanged = text.value !== shown;
  document.querySelectorAll('[data-activate]').forEach(button => { button.disabled = isChanged; });
  document.querySelectorAll('[data-stale]').forEach(note => { note.hidden = !isChanged; });
}

function selectLine(number) {
  const lines = text.value.split('\n');
  const start = lines.slice(0, number - 1).reduce((length, line) => length + line.length + 1, 0);
  text.focus({ preventScroll: true });
  text.setSelectionRange(start, start + (lines[number - 1] ?? '').length);
  gutter.children[number - 1]?.scrollIntoView({ block: 'center' });
}

text.addEventListener('input', numberLines);
text.addEventListener('input', guardActivation);
document.querySelectorAll('[data-line]').forEach(link => link.addEventListener('click', event => {
  event.preventDefault();
  selectLine(Number(link.dataset.line));
}));
