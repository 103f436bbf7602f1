FROM python:3.11-slim AS build
RUN python -m venv /opt/ganttry
WORKDIR /source
COPY . .
RUN /opt/ganttry/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 ganttry \
    && install --directory --owner ganttry /var/cache/ganttry /data
COPY --from=build /opt/ganttry /opt/ganttry
ENV PATH=/opt/ganttry/bin:$PATH \
    GANTTRY_CACHE_DIR=/var/cache/ganttry \
    GANTTRY_DATA_DIR=/data \
    GANTTRY_ACCESS=keys
USER 10001
WORKDIR /home/ganttry
# Compiled here, the kernels cost no container anything at its start.
RUN python -m solver.kernels.warm
VOLUME /data
EXPOSE 8000
# The solvers of a killed worker become children of process 1, which has to reap them.
ENTRYPOINT ["tini", "-s", "--"]
CMD ["ganttry", "serve", "--host", "0.0.0.0", "--port", "8000"]
