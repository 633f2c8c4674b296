FROM python:3.13-slim

ENV NUMBA_CACHE_DIR=/var/cache/nhdash/numba MPLCONFIGDIR=/var/cache/nhdash/matplotlib \
    NHDASH_CACHE_DIR=/var/cache/nhdash/solved NHDASH_PORT=5006

COPY . /src
RUN python -m pip install --no-cache-dir --constraint /src/requirements.lock /src \
    && install -d -o 10001 /var/cache/nhdash

USER 10001
RUN nhdash prepare

EXPOSE 5006
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import os, urllib.request as web; port = os.environ['NHDASH_PORT']; web.urlopen('http://127.0.0.1:%s/health' % (port if port.isdecimal() else 5006), timeout=5)"]
CMD ["nhdash", "serve", "--address", "0.0.0.0"]
