"""A browser session without the browser: it speaks Streamlit's protocol to our own server.

Thirty Chromium tabs would measure the machine that runs them rather than the server.
"""

import time
from contextlib import AbstractContextManager

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

_PATIENCE = 600


class Pupil(AbstractContextManager):
    def __init__(self, url, query=""):
        self.url, self.query, self.page = url, query, ""
        self.socket = connect(
            url.replace("http", "ws") + "/_stcore/stream",
            max_size=None,
            proxy=None,
            ping_interval=None,
        ).__enter__()
        self.session_id, self.widgets, self.elements, self.faults = None, {}, [], []
        self.progress = None
        self.rerun()

    def __exit__(self, *error):
        self.socket.close()

    def open(self, page):
        self.page = page
        return self.rerun()

    def slide(self, key, value):
        return self.rerun(WidgetState(id=self.widgets[key], double_array_value={"data": [value]}))

    def enter(self, key, **value):
        return self.rerun(WidgetState(id=self.widgets[key], **value))

    def upload(self, name, content):
        request = {"request_id": "1", "file_names": [name], "session_id": self.session_id}
        self.socket.send(BackMsg(file_urls_request=request).SerializeToString())
        while not (message := self._receive()).HasField("file_urls_response"):
            pass
        urls = message.file_urls_response.file_urls[0]
        with requests.Session() as http:
            http.trust_env = False
            token = http.get(f"{self.url}/_stcore/health").cookies["_streamlit_xsrf"]
            files, headers = {"file": (name, content)}, {"X-Xsrftoken": token}
            http.put(self.url + urls.upload_url, files=files, headers=headers).raise_for_status()
        info = {"name": name, "size": len(content), "file_id": urls.file_id, "file_urls": urls}
        key = [key for key in self.widgets if key.startswith("data_file")][-1]
        return self.enter(key, file_uploader_state_value={"uploaded_file_info": [info]})

    def metric(self, label_part):
        metrics = (element.metric for element in self.elements if element.HasField("metric"))
        return next(metric.body for metric in metrics if label_part in metric.label)

    def send_click(self, key):
        self._send(WidgetState(id=self.widgets[key], trigger_value=True))

    def listen_until(self, is_over):
        """Follow a page that keeps rerunning itself."""
        while not is_over() and not self._run_has_ended():
            pass

    def rerun(self, *changed):
        """Seconds until the page is complete."""
        began = time.perf_counter()
        self._send(*changed)
        self.listen_until(lambda: False)
        return time.perf_counter() - began

    def _send(self, *changed):
        state = {"query_string": self.query, "page_name": self.page}
        message = BackMsg(rerun_script=state | {"widget_states": {"widgets": changed}})
        self.socket.send(message.SerializeToString())

    def _run_has_ended(self):
        message = self._receive()
        finished = message.WhichOneof("type") == "script_finished"
        return finished and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN

    def _receive(self):
        message = ForwardMsg.FromString(self.socket.recv(timeout=_PATIENCE))
        if message.HasField("new_session"):
            self.session_id, self.elements = message.new_session.initialize.session_id, []
        elif message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        elif message.delta.HasField("new_element"):
            self._see(message.delta.new_element)
        elif message.delta.HasField("add_block"):
            self._note_widget(message.delta.add_block.expandable)
        return message

    def _see(self, element):
        self.elements.append(element)
        kind = element.WhichOneof("type")
        body = getattr(element, kind)
        if kind == "exception" or (kind == "alert" and body.format == body.ERROR):
            self.faults.append(str(body))
        if kind == "progress":
            self.progress = body.text
        self._note_widget(body)

    def _note_widget(self, body):
        if identifier := getattr(body, "id", ""):
            self.widgets[identifier.split("-", 2)[-1]] = identifier
