"""Figure 3 of Subramanian, Gupta, Das and Cao (2008): the conflicts that remain on K channels.

`cases` holds the published setting and values, `report` runs the cases, and `figure` draws them.
"""
