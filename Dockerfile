FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/prisma prisma
COPY --from=build /app/dist dist
RUN install -d -o node -g node -m 700 /data
USER node
VOLUME /data
EXPOSE 8080 14550/udp
ENTRYPOINT ["node", "dist/apps/server/src/main.js"]
CMD ["serve", "--host", "0.0.0.0", "--data-dir", "/data", "--link", "udpin:0.0.0.0:14550"]
