// The pathway editor works without this script. It keeps the line numbers in step with the text, selects the line that a link
// names, and keeps what was typed when the page is left.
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

// A checked draft is saved, and has an address that Back and a new sign-in can come to.
if (text.form.dataset.saved) history.replaceState(null, '', text.form.dataset.saved);

// What has been typed since is kept by this tab, under the page's address. A file holds no patient data.
function keepTyping(notice) {
  const key = `editor ${location.search}`;
  const show = value => {
    text.value = value;
    notice.hidden = value === shown;
    text.dispatchEvent(new Event('input'));
  };

  text.addEventListener('input', () => text.value === shown ? sessionStorage.removeItem(key) : sessionStorage.setItem(key, text.value));
  notice.querySelector('button').addEventListener('click', () => show(shown));
  document.querySelector('[data-activate]')?.addEventListener('click', () => {
    Object.keys(sessionStorage).filter(other => other.startsWith('editor ')).forEach(other => sessionStorage.removeItem(other));
  });
  if (sessionStorage.getItem(key) !== null) show(sessionStorage.getItem(key));
}

keepTyping(document.querySelector('[data-restored]'));
