import type { LatLon } from '@picket/geo';
import { AttributionControl, MapLibreMap, ScaleControl, setWorkerUrl } from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { useServerInfo } from '../server/session.js';
import { Button, Empty } from '../ui/parts.js';
import { type Background, loadBackground } from './background.js';
import { boundsOf, lngLat } from './coordinates.js';
import { Grid } from './grid.js';
import { withOwnLayers } from './layers.js';
import { MapContext, untilCleanUp } from './map-context.js';

setWorkerUrl(workerUrl);

interface MapViewProps {
  /** What to bring into view, whenever `subject` changes and for as long as the user leaves the view alone. */
  readonly extent: () => readonly LatLon[];
  readonly subject: unknown;
  /** Each new object moves the map there. */
  readonly focus?: LatLon | undefined;
  /** How much of the map's right side a card hides. */
  readonly coveredPx?: number;
  /** Cards and hints that lie over the map. */
  readonly overlay?: ReactNode;
  readonly children?: ReactNode;
}

export function MapView({
  extent,
  subject,
  focus,
  coveredPx = 0,
  overlay,
  children,
}: MapViewProps): ReactNode {
  const { kind, url, attribution } = useServerInfo().map;
  const container = useRef<HTMLDivElement>(null);
  const isMovedByUser = useRef(false);
  const [map, setMap] = useState<MapLibreMap>();
  const [problem, setProblem] = useState<string>();
  const [hasNoWebGl, setHasNoWebGl] = useState(false);

  useEffect(() => {
    let made: MapLibreMap | undefined;
    let isGone = false;
    void loadBackground(kind, url).then((background) => {
      if (isGone) return;
      setProblem(background.problem);
      try {
        made = createMap(container.current!, background, attribution);
      } catch {
        setHasNoWebGl(true);
        return;
      }
      // Not `load`, which waits for every tile.
      void made.once('style.load', () => setMap(made));
      made.on('error', () => kind !== 'none' && setProblem('Some of the background map did not load.'));
      made.on('movestart', ({ originalEvent }) => (isMovedByUser.current ||= originalEvent !== undefined));
    });
    return () => {
      isGone = true;
      setMap(undefined);
      // After the children, which still need the map to tidy up.
      setTimeout(() => made?.remove());
    };
  }, [kind, url, attribution]);

  const fit = (): void => {
    const bounds = boundsOf(extent());
    isMovedByUser.current = false;
    if (!map || !bounds) return;
    const { clientWidth, clientHeight } = map.getContainer();
    const edge = Math.min(64, clientWidth / 12, clientHeight / 6);
    const padding = {
      top: edge,
      bottom: edge,
      left: edge,
      right: edge + (clientWidth > 1.7 * coveredPx ? coveredPx : 0),
    };
    map.fitBounds(bounds, { padding, maxZoom: 16, animate: false });
  };
  const fitNow = useEffectEvent(fit);
  useEffect(() => {
    fitNow();
    return map && untilCleanUp(map.on('resize', () => isMovedByUser.current || fitNow()));
  }, [map, subject, coveredPx]);

  useEffect(() => {
    if (!map || !focus) return;
    isMovedByUser.current = true;
    map.jumpTo({ center: lngLat(focus, map.getCenter().lng), zoom: Math.max(map.getZoom(), 14) });
  }, [map, focus, subject]);

  const zoom = (steps: number): void => {
    isMovedByUser.current = true;
    map?.zoomTo(map.getZoom() + steps, { duration: 150 });
  };

  return (
    <div className="map" data-ready={map !== undefined}>
      <MapContext value={map}>
        {map && (kind === 'none' || problem) && <Grid />}
        <div ref={container} className="map-canvas" />
        {map && children}
      </MapContext>
      {hasNoWebGl && (
        <Empty icon="warning" title="This browser cannot draw the map">
          <p>It needs WebGL. The lists, the strip and the controls work without it.</p>
        </Empty>
      )}
      {map && (
        <div className="map-buttons">
          <Button icon="plus" label="Zoom in" onClick={() => zoom(1)} />
          <Button icon="minus" label="Zoom out" onClick={() => zoom(-1)} />
          <Button icon="fit" label="Show everything" onClick={fit} />
        </div>
      )}
      {problem && <p className="map-problem">{problem}</p>}
      {overlay}
    </div>
  );
}

function createMap(
  container: HTMLElement,
  { style }: Background,
  attribution: string | undefined,
): MapLibreMap {
  const map = new MapLibreMap({
    container,
    style: withOwnLayers(style),
    center: [0, 30],
    zoom: 1.5,
    maxZoom: 20,
    // North stays up, so that a heading reads the same on every screen.
    maxPitch: 0,
    dragRotate: false,
    attributionControl: false,
    fadeDuration: 0,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  // MapLibre takes attribution as HTML.
  const customAttribution = attribution && new Option(attribution).innerHTML;
  map.addControl(new AttributionControl({ compact: false, customAttribution }));
  map.addControl(new ScaleControl({ maxWidth: 120 }), 'bottom-right');
  return map;
}
