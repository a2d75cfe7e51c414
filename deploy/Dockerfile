# From the repository's root:
#   docker build -f deploy/Dockerfile --target cpu -t accrete:0.1.0 .
#   docker build -f deploy/Dockerfile --target cuda -t accrete:0.1.0-cuda .

FROM maven:3.9-eclipse-temurin-17 AS sources
WORKDIR /source
COPY . .

FROM sources AS cpu-package
RUN --mount=type=cache,target=/root/.m2,sharing=locked \
    mvn --batch-mode -Dquick -DskipTests --projects cli --also-make package \
    && mkdir package \
    && tar -xzf cli/target/accrete-*.tar.gz --strip-components=1 -C package

FROM sources AS cuda-package
RUN --mount=type=cache,target=/root/.m2,sharing=locked \
    mvn --batch-mode -Dquick -DskipTests -Pcuda --projects cli --also-make package \
    && mkdir package \
    && tar -xzf cli/target/accrete-*.tar.gz --strip-components=1 -C package

# The package brings libtorch for CUDA 12.8. DJL looks for the GPU through the base's libcudart.
FROM nvidia/cuda:12.8.1-base-ubuntu24.04 AS cuda
RUN apt-get update \
    && apt-get install --yes --no-install-recommends curl openjdk-17-jre-headless \
       libheif1 libheif-plugin-dav1d libheif-plugin-libde265 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home --no-log-init accrete
COPY --from=cuda-package /source/package /opt/accrete
ENV PATH=/opt/accrete/bin:$PATH \
    ACCRETE_HOST=0.0.0.0 \
    ACCRETE_JAVA_OPTS=-XX:MaxRAMPercentage=50
USER 10001:10001
WORKDIR /home/accrete
EXPOSE 8080
ENTRYPOINT ["accrete"]
CMD ["worker", "--queues", "accelerator"]

# Last, so that it is what a build with no target makes.
FROM eclipse-temurin:17-jre-noble AS cpu
# Java takes the home, where native libraries are unpacked, from the account. curl is for probes.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends curl \
       libheif1 libheif-plugin-dav1d libheif-plugin-libde265 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home --no-log-init accrete
COPY --from=cpu-package /source/package /opt/accrete
# Tensors are outside the heap, so it gets only half of the container's memory.
ENV PATH=/opt/accrete/bin:$PATH \
    ACCRETE_HOST=0.0.0.0 \
    ACCRETE_JAVA_OPTS=-XX:MaxRAMPercentage=50
# A number, since Kubernetes cannot tell from a name that the user is not root.
USER 10001:10001
WORKDIR /home/accrete
EXPOSE 8080
ENTRYPOINT ["accrete"]
CMD ["server"]
