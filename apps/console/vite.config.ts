import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

/** Where `vite apps/console` finds a running `picket serve`. */
const SERVER = 'http://127.0.0.1:8080';

export default defineConfig({
  plugins: [react()],
  resolve: { tsconfigPaths: true },
  worker: { format: 'es' },
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    reportCompressedSize: false,
    // MapLibre alone is a megabyte, and every view needs it.
    chunkSizeWarningLimit: 2000,
  },
  server: { proxy: { '/api': { target: SERVER }, '/socket.io': { target: SERVER, ws: true } } },
});
