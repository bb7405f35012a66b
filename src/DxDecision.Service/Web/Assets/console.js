// Every page works without this script. It adds the live overview, the cutoff slider, the print button and tables for narrow screens.

// A table that is too wide for its place shows each row as a block, so that no column is out of sight.
function fitTables() {
  for (const table of document.querySelectorAll('table.rows')) {
    const names = [...table.tHead.rows[0].cells].map(cell => cell.textContent);
    table.querySelectorAll('tbody tr > *').forEach(cell => { cell.dataset.label = names[cell.cellIndex]; });
    table.classList.remove('blocks');
    table.classList.toggle('blocks', table.offsetWidth > table.parentElement.clientWidth + 1);
  }
}

// Fetches the page again when the service says that something has happened, and swaps its content in.
function keepLive(control) {
  const [box, status] = [control.querySelector('input'), control.querySelector('span')];
  const rest = ms => new Promise(done => setTimeout(done, ms));
  const wanted = () => box.checked && !document.hidden;
  let stream, stale = false, refreshedAt = Date.now(), content = document.getElementById('live').innerHTML;

  async function refresh() {
    const answer = await fetch(location.href, { signal: AbortSignal.timeout(20000) });
    const fresh = new DOMParser().parseFromString(await answer.text(), 'text/html').getElementById('live');
    const shown = document.getElementById('live');
    if (fresh.innerHTML === content) return;
    content = fresh.innerHTML;

    const focused = shown.contains(document.activeElement) ? document.activeElement : null;
    const twin = focused && [...fresh.querySelectorAll('a, [tabindex]')].find(other => other.cloneNode().isEqualNode(focused.cloneNode()));
    shown.replaceWith(fresh);
    fitTables();
    twin?.focus({ preventScroll: true });
  }

  // A hidden tab lets its stream go: a browser has only six connections to a host.
  function listen() {
    stream?.close();
    stream = wanted() ? new EventSource('/live') : null;
    stream?.addEventListener('message', () => { stale = true; });
    stream?.addEventListener('error', () => { stale = true; });
  }

  control.hidden = false;
  box.addEventListener('change', listen);
  document.addEventListener('visibilitychange', listen);
  listen();
  (async () => {
    for (;; await rest(250)) {
      // A confirmed diagnosis changes the tallies without an event, so it also looks now and then.
      if (!wanted() || !(stale || Date.now() - refreshedAt > 15000)) continue;
      stale = false;
      try {
        await refresh();
        refreshedAt = Date.now();
        status.textContent = '';
        if (stream?.readyState === EventSource.CLOSED) listen();
      } catch {
        status.textContent = `is interrupted: this is as of ${new Date(refreshedAt).toISOString().slice(11, 19)} UTC`;
        stale = true;
      }
      await rest(2000);
    }
  })();
}

// Moves a ring along the ROC curve. The server has worked out and worded every point.
function exploreCutoffs(explorer) {
  const slider = explorer.querySelector('input[type=range]');
  const [cutoffs, readings] = [slider.dataset.cutoffs, slider.dataset.readings].map(list => JSON.parse(list));
  const curve = explorer.querySelector('polyline');
  const ring = curve.ownerSVGElement.ownerSVGElement.appendChild(document.createElementNS(curve.namespaceURI, 'circle'));

  function show() {
    const { x, y } = curve.points[slider.value];
    Object.entries({ class: 'chosen', cx: x, cy: y, r: 6 }).forEach(([name, value]) => ring.setAttribute(name, value));
    explorer.querySelector('output').textContent = slider.ariaValueText = readings[slider.value];
  }

  slider.addEventListener('input', show);
  slider.addEventListener('change', () => {
    const url = new URL(location.href);
    url.searchParams.set('cutoff', cutoffs[slider.value] ?? '');
    history.replaceState(null, '', url);
  });
  show();
}

// Where a form's buttons do different things, Enter presses the one that was last tried, and otherwise none.
function rememberChoice(form) {
  let tried;
  form.addEventListener('click', event => { tried = event.target.closest('button') ?? tried; });
  form.addEventListener('keydown', event => {
    if (event.key !== 'Enter' || !event.target.matches('input') || !tried) return;
    event.preventDefault();
    form.requestSubmit(tried);
  });
}

document.querySelectorAll('[data-no-default]').forEach(button => rememberChoice(button.form));
// A refused form is answered at the address that it was posted to, which cannot be loaded again.
document.querySelectorAll('[data-page]').forEach(notice => history.replaceState(null, '', notice.dataset.page));
// The server can refuse a file only when all of it has been sent.
document.querySelectorAll('[data-max-bytes]').forEach(input => input.addEventListener('change', () => {
  input.setCustomValidity(input.files[0]?.size > Number(input.dataset.maxBytes) ? input.dataset.tooLarge : '');
}));
document.querySelectorAll('.live').forEach(keepLive);
document.querySelectorAll('[data-explorer]').forEach(exploreCutoffs);
document.querySelectorAll('[data-print]').forEach(button => {
  button.hidden = false;
  button.addEventListener('click', () => print());
});
addEventListener('resize', fitTables);
addEventListener('beforeprint', () => document.querySelectorAll('.blocks').forEach(table => table.classList.remove('blocks')));
addEventListener('afterprint', fitTables);
fitTables();
