// Follows Streamlit's own sliders while they are held; live.py answers. It runs after each answer.

const KEY_PACE = 250; // milliseconds that a repeating key waits for its picture, at most
const HAND_PACE = 100; // the same for a hand that moves

function follow() {
  const live = { hand: null, waiting: false, keyedAt: 0 };
  const sliderAt = ({ target }) =>
    live.sliders.find((key) => target.closest?.(`.st-key-${CSS.escape(key)} [role=group]`));

  // The server fits the next value while the browser draws the last. Of the requests that come
  // during a fit Streamlit keeps the newest, so the values in between are dropped.
  function watch(hand) {
    if (live.hand !== hand) return;
    const now = performance.now();
    if (hand.input.value !== hand.sent && (!live.waiting || now > hand.sentAt + HAND_PACE)) {
      [hand.sent, hand.sentAt, live.waiting] = [hand.input.value, now, true];
      live.send("held", [hand.key, hand.input.valueAsNumber]);
    }
    requestAnimationFrame(() => watch(hand));
  }

  function grab(event) {
    const key = sliderAt(event);
    if (!key) return;
    const input = event.target.closest("[role=group]").querySelector("input");
    live.waiting = false;
    watch((live.hand = { key, input, from: input.value, sent: input.value }));
  }

  function release() {
    const { hand } = live;
    live.hand = null;
    // A slider that ends where it began reports nothing, so the picture has to be called back.
    if (hand?.sentAt && hand.input.value === hand.from) live.send("held", false);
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
  Object.assign(live, { sliders: data.sliders, waiting: false, keyedAt: 0 });
  live.send = (event, value) => onPage() && setTriggerValue(event, value);
  // Should a request and the release have been merged into one run, the release still wins.
  clearTimeout(live.timer);
  const settle = () => (live.hand ? (live.timer = setTimeout(settle, 500)) : live.send("held", false));
  if (data.held) live.timer = setTimeout(settle, 500);
}
