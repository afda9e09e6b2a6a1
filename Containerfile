# Every step is in deploy/install, which also installs Enrich on a plain server. See docs/deployment.md.
FROM docker.io/library/debian:12-slim

RUN --mount=type=bind,target=/checkout /checkout/deploy/install && rm -rf /var/lib/apt/lists/*

USER enrich
WORKDIR /var/lib/enrich
ENV ENRICH_LIBRARY=/var/lib/enrich/library
# It holds the library, and the models once they are fetched.
VOLUME /var/lib/enrich
EXPOSE 8000
STOPSIGNAL SIGINT
ENTRYPOINT ["enrich"]
CMD ["serve", "--host", "0.0.0.0"]
