"""Read the page as a browser would."""

import re

PLOTLY = "/assets/vendor/plotly.min.js"


def linked_files(page):
    return re.findall(r'<(?:script|link)\b[^>]*\b(?:src|href)="(?!data:)([^"]+)"', page)
