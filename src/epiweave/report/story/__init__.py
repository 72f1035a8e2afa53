"""What is to be said of a run. The page, brief, maps, workbook and terminal only lay it out."""
