import {
  areMet,
  FENCE_BREACH,
  ifPositive,
  LOST_LINK,
  LOST_RC,
  LOW_BATTERY,
  type ParameterValues,
  returnAltitudeRule,
  returnsBlindly,
  type SettingRule,
  type Tuning,
} from './tuning.js';

/** Values of NAV_DLL_ACT and NAV_RCL_ACT. */
const [LINK_IGNORE, LINK_RETURN, LINK_LAND, LINK_TERMINATE, LINK_DISARM] = [0, 2, 3, 5, 6];
/** Values of COM_LOW_BAT_ACT. */
const [BATTERY_WARN, BATTERY_LAND, BATTERY_RETURN_THEN_LAND] = [0, 2, 3];
/** Values of COM_FLTT_LOW_ACT. */
const [TIME_WARN, TIME_RETURN] = [1, 3];
/** Values of GF_ACTION. */
const [FENCE_HOLD, FENCE_RETURN] = [2, 3];
/** Bits of COM_RCL_EXCEPT: the two modes that Picket flies in. */
const IN_MISSION_AND_HOLD = 3;
const STICKS_DISABLED = 4;
/** Within RTL_MIN_DIST of home it climbs less. Up to this distance that is still over the depot. */
const OVER_DEPOT_M = 20;

const isExcepted = (modes = 0): boolean => (modes & IN_MISSION_AND_HOLD) === IN_MISSION_AND_HOLD;
const stopsMotors = (action?: number): boolean => action === LINK_TERMINATE || action === LINK_DISARM;

/** Which failsafes enter Return mode. One whose action is not known is taken to. */
function returning(values: ParameterValues): Record<'link' | 'rc' | 'battery' | 'flightTime', boolean> {
  const battery = values.get('COM_LOW_BAT_ACT');
  return {
    link: (values.get('NAV_DLL_ACT') ?? LINK_RETURN) === LINK_RETURN,
    rc:
      (values.get('NAV_RCL_ACT') ?? LINK_RETURN) === LINK_RETURN &&
      values.get('COM_RC_IN_MODE') !== STICKS_DISABLED &&
      !isExcepted(values.get('COM_RCL_EXCEPT')),
    battery: battery !== BATTERY_WARN && battery !== BATTERY_LAND,
    // Firmware before 1.15 lacks this one.
    flightTime: values.get('COM_FLTT_LOW_ACT') === TIME_RETURN,
  };
}

function straightReturnRules(values: ParameterValues): SettingRule[] {
  return [
    {
      concern: 'link-loss',
      parameters: ['NAV_DLL_ACT'],
      advised: LINK_RETURN,
      isSafe: (action) => action !== LINK_IGNORE && !stopsMotors(action),
      warning: `it ${stopsMotors(values.get('NAV_DLL_ACT')) ? 'stops its motors' : 'flies on'} ${LOST_LINK}`,
    },
    {
      concern: 'battery',
      parameters: ['COM_LOW_BAT_ACT'],
      advised: BATTERY_RETURN_THEN_LAND,
      isSafe: (action) => action === BATTERY_LAND || action === BATTERY_RETURN_THEN_LAND,
      warning: values.get('COM_LOW_BAT_ACT')
        ? 'it keeps returning until its battery is flat'
        : `it only warns ${LOW_BATTERY}`,
    },
  ];
}

/** What makes Return mode another path than the line that was checked. */
function shapeRules(values: ParameterValues): SettingRule[] {
  return [
    {
      concern: 'return-altitude',
      parameters: ['RTL_TYPE'],
      advised: 0,
      // Even the types that follow the mission first fly straight to the nearest waypoint.
      isSafe: (type) => type === 0,
      warning: 'it returns by another way than the straight line home, which is the one that was checked',
    },
    {
      concern: 'return-altitude',
      parameters: ['RTL_MIN_DIST'],
      advised: 10,
      isSafe: (distanceM) => distanceM <= OVER_DEPOT_M || values.get('RTL_CONE_ANG') === 0,
      warning: 'near home it returns below its return altitude',
    },
  ];
}

/** The mission is checked and ends in a landing, so a vehicle without its links is safest on it. */
function stayOnMissionRules(values: ParameterValues): SettingRule[] {
  const returns = returning(values);
  const flightTime: SettingRule = {
    concern: 'battery',
    parameters: ['COM_FLTT_LOW_ACT'],
    advised: TIME_WARN,
    isSafe: () => !returns.flightTime,
    warning: returnsBlindly('when its flight time runs short'),
  };
  return [
    {
      concern: 'link-loss',
      parameters: ['NAV_DLL_ACT'],
      advised: LINK_IGNORE,
      isSafe: (action) => !returns.link && !stopsMotors(action),
      warning: returns.link ? returnsBlindly(LOST_LINK) : `it stops its motors ${LOST_LINK}`,
    },
    {
      concern: 'link-loss',
      parameters: ['COM_RCL_EXCEPT'],
      advised: (values.get('COM_RCL_EXCEPT') ?? 0) | IN_MISSION_AND_HOLD,
      isSafe: () => !returns.rc,
      warning: returnsBlindly(LOST_RC),
    },
    // The exceptions do not cover the modes that a pilot flies in.
    {
      concern: 'link-loss',
      parameters: ['NAV_RCL_ACT'],
      advised: LINK_LAND,
      isSafe: (action) => action !== LINK_RETURN || values.get('COM_RC_IN_MODE') === STICKS_DISABLED,
      warning: returnsBlindly(`${LOST_RC} while a pilot has it,`),
    },
    {
      concern: 'battery',
      parameters: ['COM_LOW_BAT_ACT'],
      advised: BATTERY_LAND,
      isSafe: (action) => action === BATTERY_LAND,
      warning: returns.battery ? returnsBlindly(LOW_BATTERY) : `it only warns ${LOW_BATTERY}`,
    },
    ...(values.has('COM_FLTT_LOW_ACT') ? [flightTime] : []),
    {
      concern: 'fence',
      parameters: ['GF_ACTION'],
      advised: FENCE_HOLD,
      isSafe: (action) => action !== FENCE_RETURN,
      warning: returnsBlindly(FENCE_BREACH),
    },
  ];
}

export const px4Tuning: Tuning = {
  parameters: [
    ['RTL_RETURN_ALT'],
    ['RTL_TYPE'],
    ['RTL_MIN_DIST'],
    ['RTL_CONE_ANG'],
    ['NAV_DLL_ACT'],
    ['NAV_RCL_ACT'],
    ['COM_RCL_EXCEPT'],
    ['COM_RC_IN_MODE'],
    ['COM_LOW_BAT_ACT'],
    ['COM_FLTT_LOW_ACT'],
    ['GF_ACTION'],
    ['MPC_XY_CRUISE'],
    ['MPC_XY_VEL_MAX'],
    ['MPC_Z_V_AUTO_UP'],
    ['MPC_Z_V_AUTO_DN'],
    ['MPC_LAND_SPEED'],
    ['MPC_ACC_HOR'],
  ],

  handling: (values) => ({
    topSpeedMps: ifPositive(values.get('MPC_XY_VEL_MAX')),
    climbMps: ifPositive(values.get('MPC_Z_V_AUTO_UP')),
    descentMps: ifPositive(values.get('MPC_Z_V_AUTO_DN')),
    landingMps: ifPositive(values.get('MPC_LAND_SPEED')),
    accelerationMps2: ifPositive(values.get('MPC_ACC_HOR')),
  }),

  homing(values) {
    const aboveHomeM = values.get('RTL_RETURN_ALT');
    if (aboveHomeM === undefined) return undefined;
    return {
      aboveHomeM,
      speedMps: ifPositive(values.get('MPC_XY_CRUISE')),
      isStraight: areMet(shapeRules(values), values),
      onFailsafe: Object.values(returning(values)).includes(true),
    };
  },

  settingRules(_stationSystemId, way, values = new Map<string, number>()) {
    if (!way) return straightReturnRules(values);
    if (!way.clearAboveHomeM) return stayOnMissionRules(values);
    return [
      ...straightReturnRules(values),
      returnAltitudeRule(way.clearAboveHomeM, 'RTL_RETURN_ALT', values.get('RTL_RETURN_ALT')),
      ...shapeRules(values),
    ];
  },
};
