// The host needs the same constants, so they stand in abi/.
export * from '../abi/control-word';
