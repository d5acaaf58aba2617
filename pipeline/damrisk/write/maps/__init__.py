"""Maps for the web page and for print."""
