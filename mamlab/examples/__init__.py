"""Each paper's models, with the figures that it prints."""

from mamlab.examples import bean1997, bini2008, he1999, he2003, primer, taylor2010
from mamlab.examples.bean1997 import bilby, ph_ph_1

__all__ = ["bean1997", "bilby", "bini2008", "he1999", "he2003", "ph_ph_1", "primer", "taylor2010"]
