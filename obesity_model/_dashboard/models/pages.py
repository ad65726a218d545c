"""The pages under "More models", by path."""

from obesity_model._dashboard.models.chile import ChilePage
from obesity_model._dashboard.models.colombia_2016 import Colombia2016Page
from obesity_model._dashboard.models.index import ModelsPage
from obesity_model._dashboard.models.peru import PeruPage

MODEL_PAGES = {
    "models": ModelsPage,
    "models/colombia-2016": Colombia2016Page,
    "models/peru": PeruPage,
    "models/chile": ChilePage,
}
