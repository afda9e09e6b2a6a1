"""PDFs, through PDFium: lifting a page out, finding its true size, drawing it and reading its words."""
