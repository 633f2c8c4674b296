FROM python:3.13-slim

ENV NUMBA_CACHE_DIR=/var/cache/nhdash/numba MPLCONFIGDIR=/var/cache/nhdash/matplotlib \
    NHDASH_CACHE_DIR=/var/cache/nhdash/solved NHDASH_PORT=5006

COPY . /src
RUN python -m pip install --no-cache-dir --constraint /src/requirements.lock /src \
    && install -d -o 10001 /var/cache/nhdash

USER 10001
# Some hosts run the image as a user of their own.
RUN nhdash prepare && chmod -R a+rwX /var/cache/nhdash

EXPOSE 5006
# Not urllib, which would ask the proxy that http_proxy names.
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import http.client, os; port = os.environ['NHDASH_PORT']; server = http.client.HTTPConnection('127.0.0.1', int(port) if port.isdecimal() else 5006, timeout=5); server.request('GET', '/health'); raise SystemExit(server.getresponse().status != 200)"]
CMD ["nhdash", "serve", "--address", "0.0.0.0"]
