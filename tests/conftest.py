import signal


def pytest_sessionstart():
    # A shell starts background jobs with Ctrl-C ignored, which the tests of it would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
