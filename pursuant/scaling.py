"""The logger that warns when a check shares out less work than was asked. Users configure it by this name."""

import logging

logger = logging.getLogger(__name__)
