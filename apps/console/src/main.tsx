import 'maplibre-gl/dist/maplibre-gl.css';
import './styles/theme.css';
import './styles/controls.css';
import './styles/parts.css';
import './styles/layout.css';
import './styles/narrow.css';
import './styles/map.css';
import './styles/fleet.css';
import './styles/planning.css';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { startSession } from './server/session.js';
import { App } from './shell/app.js';

startSession();
createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
