FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/prisma prisma
COPY --from=build /app/dist dist
RUN ln -s /app/dist/apps/cli/src/main.js /usr/local/bin/picket && install -d -o node -g node -m 700 /data
USER node
ENV PICKET_HOST=0.0.0.0 PICKET_DATA_DIR=/data PICKET_LINK=udpin:0.0.0.0:14550
VOLUME /data
EXPOSE 8080 14550/udp
ENTRYPOINT ["picket"]
CMD ["serve"]
