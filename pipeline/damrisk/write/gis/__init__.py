"""The GeoPackage and what QGIS needs."""
