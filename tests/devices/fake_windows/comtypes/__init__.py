"""Stands in for comtypes in the WIA tests."""


class COMError(Exception):
    def __init__(self, hresult, text=None, details=(None, None, None, 0, None)):
        self.hresult, self.text, self.details = hresult - 2**32, text, details  # signed, as ctypes gives it
