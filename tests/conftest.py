import pytest

import arima_lab as al


def pytest_make_parametrize_id(val, argname):
    """Keep a file's bytes out of a test's name: a zip holds the time, and the workers must agree on names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def upload():
    """Sends an explorer a file as the browser does, which depends on the version of ipywidgets."""
    from arima_lab.widgets.front_end import IPYWIDGETS_7

    def send(explorer, content):
        control, data = explorer.controls["upload"], memoryview(content)
        about = {"name": "mine.csv", "type": "", "size": len(content)}
        if IPYWIDGETS_7:
            control.set_state({"metadata": [about], "data": [data], "_counter": control._counter + 1})
        else:
            control.set_state({"value": [about | {"last_modified": 0, "content": data}]})
        assert explorer.error is None or isinstance(explorer.error, al.InputError)

    return send
