"""A browser session without the browser: it speaks Streamlit's protocol to our own server.

A hundred Chromium tabs would measure the machine that runs them rather than the server.
"""

import json
import time
from contextlib import AbstractContextManager

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

_PATIENCE = 120
_SOONEST, _LATEST = 0.6, 8.0  # seconds between requests for the trace, as in gamma_trace.js


class Pupil(AbstractContextManager):
    def __init__(self, url, query="", replica=None):
        self.url, self.query, self.page = url, query, ""
        self.http = requests.Session()
        self.http.trust_env = False
        if replica:
            self.http.cookies.set("SPCA_REPLICA", replica, domain="127.0.0.1", path="/")
        self.faults, self.progress, self.received = [], None, 0
        self._connect()

    def _connect(self):
        self.http.get(f"{self.url}/_stcore/health", timeout=_PATIENCE).raise_for_status()
        self.socket = connect(
            self.url.replace("http", "ws") + "/_stcore/stream",
            additional_headers={"Cookie": f"SPCA_REPLICA={self.replica}"},
            max_size=None,
            proxy=None,
            ping_interval=None,
            open_timeout=_PATIENCE,
        ).__enter__()
        self.session_id, self.widgets, self.elements = None, {}, {}
        self.trace, self.trace_wait = None, _SOONEST
        self.rerun()

    def reconnect(self):
        """As a browser does: again and again, with the address that it has."""
        for _ in range(60):
            try:
                return self._connect()
            except (OSError, WebSocketException):
                time.sleep(0.5)
        raise ConnectionError("No replica answers.")

    def __exit__(self, *error):
        self.socket.close()
        self.http.close()

    @property
    def replica(self):
        return self.http.cookies.get("SPCA_REPLICA")

    def open(self, page):
        self.page, self.trace, self.elements = page, None, {}
        return self.rerun()

    def slide(self, key, value):
        return self.rerun(WidgetState(id=self.widgets[key], double_array_value={"data": [value]}))

    def enter(self, key, **value):
        return self.rerun(WidgetState(id=self.widgets[key], **value))

    def trigger(self, key, event, value, fragment=""):
        """What a component's script sends."""
        events = f"$$STREAMLIT_INTERNAL_KEY_{self.widgets[key]}__events"
        payload = json.dumps([{"event": event, "value": value}])
        return self.rerun(WidgetState(id=events, json_trigger_value=payload), fragment=fragment)

    def think(self, seconds):
        """Meanwhile the page asks for the trace along γ, until it has all of it."""
        end = time.monotonic() + seconds
        while self.trace and not self.trace["done"] and time.monotonic() + self.trace_wait < end:
            time.sleep(self.trace_wait)
            before, wait = self.trace, self.trace_wait
            self.trigger("gamma_trace", "more", True, before["fragment"])
            if len(self.trace["points"]) == len(before["points"]):
                self.trace_wait = min(max(2 * wait, self.trace_wait), _LATEST)
        time.sleep(max(end - time.monotonic(), 0))

    def upload(self, name, content):
        request = {"request_id": "1", "file_names": [name], "session_id": self.session_id}
        urls = self._ask("file_urls", request).file_urls[0]
        headers = {"X-Xsrftoken": self.http.cookies["_streamlit_xsrf"]}
        files = {"file": (name, content)}
        self.http.put(self.url + urls.upload_url, files=files, headers=headers).raise_for_status()
        info = {"name": name, "size": len(content), "file_id": urls.file_id, "file_urls": urls}
        key = [key for key in self.widgets if key.startswith("data_file")][-1]
        return self.enter(key, file_uploader_state_value={"uploaded_file_info": [info]})

    def download(self, label):
        button = next(each for each in self._all("download_button") if each.label == label)
        wanted = {"deferred_file": {"file_id": button.deferred_file_id}}
        request = {"request_id": "2", "session_id": self.session_id} | wanted
        response = self.http.get(
            self.url + self._ask("backend_operation", request).deferred_file.url
        )
        response.raise_for_status()
        return response.content

    def metric(self, label_part):
        return next((each.body for each in self._all("metric") if label_part in each.label), "")

    def warnings(self):
        return [alert.body for alert in self._all("alert") if alert.format == alert.WARNING]

    def send_click(self, key):
        self._send(WidgetState(id=self.widgets[key], trigger_value=True))

    def listen_until(self, is_over):
        """Follow a page that keeps rerunning itself."""
        while not is_over() and not self._run_has_ended():
            pass

    def rerun(self, *changed, fragment=""):
        """Seconds until the page is complete."""
        began = time.perf_counter()
        self._send(*changed, fragment=fragment)
        self.listen_until(lambda: False)
        return time.perf_counter() - began

    def _all(self, kind):
        return [getattr(each, kind) for each in self.elements.values() if each.HasField(kind)]

    def _ask(self, kind, request):
        self.socket.send(BackMsg(**{f"{kind}_request": request}).SerializeToString())
        while not (message := self._receive()).HasField(f"{kind}_response"):
            pass
        return getattr(message, f"{kind}_response")

    def _send(self, *changed, fragment=""):
        state = {
            "query_string": self.query,
            "page_name": self.page,
            "fragment_id": fragment,
            "context_info": {"url": f"{self.url}/{self.page}"},
            "widget_states": {"widgets": changed},
        }
        self.socket.send(BackMsg(rerun_script=state).SerializeToString())

    def _run_has_ended(self):
        message = self._receive()
        finished = message.WhichOneof("type") == "script_finished"
        return finished and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN

    def _receive(self):
        content = self.socket.recv(timeout=_PATIENCE)
        self.received += len(content)
        message = ForwardMsg.FromString(content)
        if message.HasField("new_session"):
            self.session_id = message.new_session.initialize.session_id
        elif message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        elif message.delta.HasField("new_element"):
            self.elements[tuple(message.metadata.delta_path)] = message.delta.new_element
            self._see(message.delta)
        elif message.delta.HasField("add_block"):
            self._note_widget(message.delta.add_block.expandable)
        return message

    def _see(self, delta):
        kind = delta.new_element.WhichOneof("type")
        body = getattr(delta.new_element, kind)
        if kind == "exception" or (kind == "alert" and body.format == body.ERROR):
            self.faults.append(str(body))
        if kind == "progress":
            self.progress = body.text
        if kind == "bidi_component" and body.component_name == "spca_gamma_trace":
            self.trace = json.loads(body.json or body.mixed.json) | {"fragment": delta.fragment_id}
            self.trace_wait = min(_SOONEST * 2 ** self.trace["crowd"], _LATEST)
        self._note_widget(body)

    def _note_widget(self, body):
        if identifier := getattr(body, "id", ""):
            self.widgets[identifier.split("-", 2)[-1]] = identifier
