# Without this, openapi-python-client warns that it leaves out the answer of /backdrop.png.
content_type_overrides:
  image/png: application/octet-stream
