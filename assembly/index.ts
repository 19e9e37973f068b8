export { MAX_CHANNELS } from './abi/limits';
