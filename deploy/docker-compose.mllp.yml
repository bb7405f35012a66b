# Adds a listener for HL7 v2 to docker-compose.yml. docs/deployment.md says how to use it.
services:
  dxdecision:
    environment:
      DxDecision__Mllp__lis__Listen: "*:2575"
      DxDecision__Mllp__lis__AllowedNetworks: "${MLLP_NETWORKS:?put the addresses of the senders in .env}"
    ports: ["${MLLP_ADDRESS:-127.0.0.1}:2575:2575"]
