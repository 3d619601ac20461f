// Membership curves whose handles move by mouse, finger or arrow keys. A handle with no title is fixed.
// A need is a handle beside the curve's own. Until it is set, it waits on the plan's line.
const PAUSE_MS = 100; // a handle that is held still for this long is previewed
const REST_MS = 600; // a move redraws only the figures; the page catches up this long after the last
const NUMBER = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

function element(parent, tag, className, text = "") {
  const made = parent.appendChild(document.createElement(tag));
  return Object.assign(made, { className, textContent: text });
}

// Each smooth shape's satisfaction at progress t, and the steepness that gives its middle handle a height.
const SMOOTH = {
  exponential: { met: (t, s) => Math.expm1(s * t) / Math.expm1(s), steepness: (h) => 2 * Math.log(1 / h - 1) },
  hyperbolic: {
    met: (t, s) => 0.5 + Math.tanh(s * (t - 0.5)) / (2 * Math.tanh(s / 2)),
    steepness: (h) => 4 * Math.atanh(Math.sqrt(4 * h - 3)),
  },
};
const SMOOTH_STEPS = 60;

function drawCurve(root, curve, state) {
  const [left, right] = curve.span, handles = curve.handles;
  const last = handles.findLastIndex((handle) => !handle.is_need);
  const step = 10 ** Math.floor(Math.log10((right - left) / 60));
  const share = (value) => (100 * (value - left)) / (right - left);
  const place = (at) => handles[at].at ?? (at > last ? curve.mark ?? left : at ? right : left);
  const height = (at) => (handles[at].at === null && at <= last ? 1 : handles[at].height);
  const box = element(root, "div", "curve");
  element(box, "div", "title", curve.title + (curve.unit ? ` (${curve.unit})` : ""));
  const plot = element(box, "div", "plot");
  const area = element(plot, "div", "area");
  const labels = element(box, "div", "labels");
  if (curve.mark !== null) {
    const mark = element(plot, "div", "mark");
    mark.style.left = `${share(curve.mark)}%`;
    mark.title = `The plan: ${NUMBER.format(curve.mark)}`;
  }
  const knobs = handles.map(() => element(plot, "div", "knob"));

  const bend = curve.bend;
  const [worst, best] = handles[0].height ? [last, 0] : [0, last];
  const along = (progress) => place(worst) + progress * (place(best) - place(worst));

  function outline() {
    if (!bend?.steepness) return handles.slice(0, last + 1).map((_, at) => [place(at), height(at)]);
    const steps = Array.from({ length: SMOOTH_STEPS + 1 }, (_, at) => at / SMOOTH_STEPS);
    const rising = steps.map((progress) => [along(progress), SMOOTH[bend.shape].met(progress, bend.steepness)]);
    return worst ? rising.reverse() : rising;
  }

  function paint() {
    const corners = outline().map(([value, met]) => `${share(value)}% ${(100 - 100 * met).toFixed(2)}%`);
    const [start, end] = [0, last].map((at) => 100 - 100 * height(at));
    area.style.clipPath = `polygon(0 100%, 0 ${start}%, ${corners}, 100% ${end}%, 100% 100%)`;
    labels.replaceChildren();
    handles.forEach((handle, at) => {
      if (handle.lifts) handle.title = `${Math.round(100 * handle.height)}% met at`;
      const text = handle.at === null ? (handle.is_need ? "none" : "any") : NUMBER.format(handle.at);
      Object.assign(knobs[at].style, { left: `${share(place(at))}%`, top: `${100 - 100 * height(at)}%` });
      knobs[at].classList.toggle("free", handle.at === null);
      knobs[at].classList.toggle("lifts", handle.lifts);
      knobs[at].classList.toggle("need", handle.is_need);
      if (knobs[at].role) knobs[at].ariaLabel = `${curve.title}: ${handle.title}`;
      Object.assign(knobs[at], { ariaValueNow: place(at), ariaValueText: text, title: `${handle.title} ${text}` });
      if (!handle.title || !(last < 3 || at === 0 || at >= last || knobs[at].matches(":focus"))) return;
      if (bend && at === 1 && handle.is_fixed) return; // the need's label stands there
      const label = element(labels, "span", "", `${handle.title} `);
      element(label, "b", "", text);
      if (handle.is_need) labels.insertBefore(label, label.previousSibling);
    });
  }

  function move(at, wanted) {
    const { carries_sides: carries, at: before } = handles[at];
    const gap = last === 2 && handles[1].carries_sides ? 0 : curve.handles[0].title ? step : 0;
    const low = carries || at === 0 || at > last ? left : place(bend ? 0 : at - 1) + gap;
    const high = carries || at >= last ? right : place(bend ? last : at + 1) - gap;
    const to = Number(Math.min(high, Math.max(low, Math.round(wanted / step) * step)).toPrecision(10));
    for (const side of carries ? [handles[0], handles[last]] : []) if (side.at !== null) side.at += to - before;
    handles[at].at = to;
    if (bend) handles[1].at = along(bend.progress);
    paint();
  }

  function lift(at, wanted) {
    if (!handles[at].lifts) return;
    const beside = bend?.heights ?? [handles[at - 1].height, handles[at + 1].height];
    handles[at].height = Math.min(Math.max(...beside), Math.max(Math.min(...beside), Math.round(100 * wanted) / 100));
    if (bend) bend.steepness = SMOOTH[bend.shape].steepness(handles[at].height);
    paint();
  }

  for (const pending of state.pending.filter((entry) => entry.curve === curve.key && handles[entry.handle])) {
    move(pending.handle, pending.to);
    lift(pending.handle, pending.height);
  }
  knobs.forEach((knob, at) => {
    if (!curve.movable || !handles[at].title || handles[at].is_fixed) return knob.classList.add("fixed");
    Object.assign(knob, { role: "slider", tabIndex: 0, ariaValueMin: left, ariaValueMax: right });
    knob.dataset.id = `${curve.key}:${at}`;
    const where = () => ({ to: handles[at].at, height: handles[at].height });
    let sent, timer;
    const begin = () => { sent ??= where(); state.busy = true; clearTimeout(state.timer); };
    const send = () => {
      clearTimeout(timer);
      if (sent && JSON.stringify(sent) !== JSON.stringify(where()))
        state.send({ curve: curve.key, handle: at, ...(sent = where()) });
    };
    const finish = () => { send(); sent = null; state.rest(); };
    const soon = (action) => { clearTimeout(timer); timer = setTimeout(action, PAUSE_MS); };
    knob.onpointerdown = (down) => {
      const frame = plot.getBoundingClientRect(), from = place(at), level = height(at);
      let isDrag = false;
      begin();
      knob.setPointerCapture(down.pointerId);
      knob.onpointermove = (event) => {
        const [across, up] = [event.clientX - down.clientX, (down.clientY - event.clientY) * handles[at].lifts];
        if (!(isDrag ||= Math.hypot(across, up) > 3)) return;
        move(at, from + (across / frame.width) * (right - left));
        lift(at, level + up / frame.height);
        soon(send);
      };
    };
    knob.onlostpointercapture = () => { knob.onpointermove = null; finish(); };
    knob.onkeydown = (event) => {
      const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 }[event.key];
      if (!steps) return;
      event.preventDefault();
      begin();
      if (handles[at].lifts && (bend || /Up|Down/.test(event.key))) lift(at, height(at) + steps / 100);
      else move(at, place(at) + steps * step * Math.max(1, Math.round((right - left) / step / 100)));
      soon(finish);
    };
  });
  paint();
}

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".curves") ?? element(parentElement, "div", "curves");
  const state = (root.state ??= { pending: [], serial: 0 });
  // Each message repeats the moves that `data` does not hold yet, since the server may skip one of two quick ones.
  state.pending = state.pending.filter((entry) => entry.serial > data.confirmed);
  state.send = (entry) => {
    state.serial = Math.max(state.serial, data.confirmed) + 1;
    state.pending.push({ ...entry, serial: state.serial });
    setTriggerValue("moved", { moves: [...state.pending] });
  };
  state.rest = () => {
    state.busy = false;
    state.drawIfStale();
    const catchUp = () => root.isConnected && setTriggerValue("moved", { moves: [...state.pending], atRest: true });
    if (state.pending.length) state.timer = setTimeout(catchUp, REST_MS);
  };
  state.drawIfStale = () => {
    const content = JSON.stringify(data);
    if (state.busy || content === state.drawn) return;
    const focused = root.getRootNode().activeElement?.dataset?.id;
    state.drawn = content;
    root.replaceChildren();
    root.style.setProperty("--colour", data.colour);
    for (const curve of JSON.parse(content).curves) drawCurve(root, curve, state);
    [...root.querySelectorAll(".knob")].find((knob) => focused && knob.dataset.id === focused)?.focus({ preventScroll: true });
  };
  state.drawIfStale();
}
