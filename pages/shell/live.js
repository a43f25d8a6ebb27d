// Follows Streamlit's own sliders while they are held; live.py answers. It runs after each answer.

const KEY_PACE = 250; // milliseconds that a repeating key waits for its picture, at most
const HAND_PACE = 60; // milliseconds between requests while a slider is held
const FRAME = 17;

function follow() {
  const live = { hand: null, keyedAt: 0 };
  const sliderAt = ({ target }) =>
    live.sliders.find((key) => target.closest?.(`.st-key-${CSS.escape(key)} [role=group]`));

  // The server fits the next value while the browser draws the last. Of the requests that come
  // during a fit Streamlit keeps the newest, so the values in between are dropped.
  function watch(hand, elapsed = 0) {
    if (live.hand !== hand) return;
    const now = performance.now();
    hand.wait -= Math.min(elapsed, FRAME); // a busy browser asks less often, so the handle keeps up
    if (hand.wait <= 0 && hand.input.value !== hand.sent) {
      [hand.sent, hand.moved, hand.wait] = [hand.input.value, true, HAND_PACE];
      live.send("held", [hand.key, hand.input.valueAsNumber]);
    }
    requestAnimationFrame(() => watch(hand, performance.now() - now));
  }

  function grab(event) {
    const key = sliderAt(event);
    if (!key) return;
    const input = event.target.closest("[role=group]").querySelector("input");
    watch((live.hand = { key, input, from: input.value, sent: input.value, wait: 0 }));
  }

  function release() {
    const { hand } = live;
    live.hand = null;
    // A slider that ends where it began reports nothing, so the picture has to be called back.
    if (hand?.moved && hand.input.value === hand.from) live.send("held", false);
  }

  // Each step of a key is a report that would cut short the fit of the one before.
  function pace(event) {
    if (!sliderAt(event) || !/^(Arrow|Page)/.test(event.key)) return;
    if (event.repeat && event.timeStamp < live.keyedAt + KEY_PACE) {
      event.preventDefault();
      event.stopPropagation();
    } else live.keyedAt = event.timeStamp;
  }

  const listeners = { pointerdown: grab, pointerup: release, pointercancel: release, keydown: pace };
  for (const [name, listener] of Object.entries(listeners)) addEventListener(name, listener, true);
  return live;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const live = (window.spcaLive ??= follow());
  const onPage = () => (parentElement.host ?? parentElement).isConnected;
  Object.assign(live, { sliders: data.sliders, keyedAt: 0 });
  live.send = (event, value) => onPage() && setTriggerValue(event, value);
  // Should a request and the release have been merged into one run, the release still wins.
  clearTimeout(live.timer);
  const settle = () => (live.hand ? (live.timer = setTimeout(settle, 500)) : live.send("held", false));
  if (data.held) live.timer = setTimeout(settle, 500);
}
