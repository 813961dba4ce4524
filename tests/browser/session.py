"""A dashboard session without a browser, over the same socket, so that many can run at once."""

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


class Session:
    def __init__(self, url):
        self._url, self._http = url, requests.Session()
        self._http.trust_env = False
        self._http.headers["Connection"] = "close"  # the server drops an idle connection, and browsers retry
        self._http.get(f"{url}/_stcore/health")
        self._connection = connect(
            f"ws{url[4:]}/_stcore/stream", proxy=None, max_size=None, open_timeout=120, ping_interval=None
        )

    def __enter__(self):
        self._socket = self._connection.__enter__()
        return self

    def __exit__(self, *problem):
        self._connection.__exit__(*problem)
        self._http.close()

    def _until(self, kind):
        """The first message of that kind, and all the bytes up to it."""
        seen = b""
        while True:
            message = ForwardMsg.FromString(raw := self._socket.recv(timeout=300))
            seen += raw
            if message.HasField("new_session"):
                self._id = message.new_session.initialize.session_id
            if message.delta.new_element.HasField("file_uploader"):
                self._uploader = message.delta.new_element.file_uploader.id
            if message.HasField(kind) and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return message, seen

    def run(self, page, request=None):
        """Everything that the server sends for one run of the page."""
        request = request or BackMsg()
        request.rerun_script.page_name = self._page = page
        self._socket.send(request.SerializeToString())
        return self._until("script_finished")[1]

    def upload(self, name, content):
        ask = BackMsg(file_urls_request={"request_id": "1", "file_names": [name], "session_id": self._id})
        self._socket.send(ask.SerializeToString())
        (urls,) = self._until("file_urls_response")[0].file_urls_response.file_urls
        token = {"X-Xsrftoken": self._http.cookies["_streamlit_xsrf"]}
        self._http.put(self._url + urls.upload_url, files={"file": (name, content)}, headers=token).raise_for_status()
        request = BackMsg()
        widget = request.rerun_script.widget_states.widgets.add(id=self._uploader)
        widget.file_uploader_state_value.uploaded_file_info.add(name=name, file_id=urls.file_id, file_urls=urls)
        return self.run(self._page, request)
